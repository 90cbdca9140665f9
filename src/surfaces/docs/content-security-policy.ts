import type { Contract, ServerAddress } from '../../contract/contract.js'

/**
 * Lets the page load resources only from its own origin. "Try it out" requests may also go to the
 * contract's servers and OAuth token endpoints.
 */
export function contentSecurityPolicy({ servers = [], security }: Contract): string {
  const tokenUrls = Object.values(security)
    .flatMap((scheme) => (scheme.type === 'oauth2' ? Object.values(scheme.flows) : []))
    .map((flow: { tokenUrl?: string }) => flow.tokenUrl ?? '')
  const origins = new Set([...servers.flatMap(urlsOf), ...tokenUrls].flatMap(originOf))
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self' data: blob:",
    ["connect-src 'self'", ...origins].join(' '),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ')
}

type Variables = Readonly<Record<string, { default: string; enum?: readonly string[] }>>

/** A server's URL with each of the listed values of its variables. */
function urlsOf({ url, variables = {} }: ServerAddress): string[] {
  return Object.entries(variables as Variables).reduce(
    (urls, [name, variable]) =>
      (variable.enum ?? [variable.default]).flatMap((value) =>
        urls.map((one) => one.replaceAll(`{${name}}`, () => value)),
      ),
    [url],
  )
}

/** Empty for a relative URL, or for a host with a character that is special in a CSP. */
function originOf(url: string): string[] {
  const origin = URL.canParse(url) ? new URL(url).origin : ''
  return /^https?:\/\/[\w.:-]+$/.test(origin) ? [origin] : []
}
