/** Runs in the browser. Served as a file, so that the CSP can forbid inline scripts. */
export const START_SCRIPT = `const main = document.getElementById('docs')
const address = (relative) => new URL(relative, location.href).href

async function fetchSpec() {
  const response = await fetch(address(main.dataset.document))
  if (!response.ok) throw new Error('status ' + response.status + '. The log of the server says why.')
  const spec = await response.json()

  // Trying a route must reach the server that serves this page, unless the reader picks another.
  const here = { url: address(main.dataset.root).slice(0, -1), description: 'This server' }
  spec.servers = [here, ...(spec.servers ?? []).filter(({ url }) => url !== here.url)]
  return spec
}

async function start() {
  // A static export embeds the document, and has no server of its own to try routes on.
  const spec = globalThis.openApiText ? JSON.parse(globalThis.openApiText) : await fetchSpec()

  // Swagger UI would fetch the provider's discovery document as soon as the page opens.
  const schemes = spec.components?.securitySchemes ?? {}
  for (const [name, { type, description }] of Object.entries(schemes)) {
    if (type === 'openIdConnect') schemes[name] = { type: 'http', scheme: 'bearer', description }
  }

  SwaggerUIBundle({
    domNode: main,
    spec,
    deepLinking: true,
    validatorUrl: null,
    oauth2RedirectUrl: address(main.dataset.files + 'oauth2-redirect.html'),
  })
}

start().catch((error) => {
  main.textContent = 'The OpenAPI document could not be loaded: ' + error.message
})
`
