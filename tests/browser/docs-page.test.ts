import { defineContract, route } from 'tenonkit'
import { docs } from 'tenonkit/docs'
import { toNodeListener } from 'tenonkit/node'
import { createServer, securityHeaders } from 'tenonkit/server'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { useBrowser } from '../support/browser.js'
import { listen } from '../support/listen.js'

const openPage = useBrowser()

function greeter({ scheme = { type: 'http', scheme: 'bearer' }, ...settings } = {}) {
  const contract = defineContract({
    prefix: '/api',
    security: { token: scheme },
    auth: 'token',
    ...settings,
    routes: {
      greet: route({
        method: 'GET',
        path: '/greetings/:name',
        responses: { 200: z.object({ greeting: z.string() }) },
      }),
    },
  })
  const server = createServer(contract, {
    authenticate: { token: (token) => (token === 'sesame' ? { id: 'ada' } : null) },
    handlers: {
      greet: ({ params, user }) => ({
        status: 200,
        body: { greeting: `${user.id} greets ${params.name}` },
      }),
    },
    plugins: [securityHeaders(), docs()],
  })
  return toNodeListener(server)
}

async function authorise(page, fillIn) {
  await page.getByRole('button', { name: 'Authorize' }).click()
  const dialog = page.locator('.modal-ux')
  await fillIn(dialog)
  await dialog.locator('button.authorize').click()
  await dialog.getByText('Authorized').waitFor()
  await dialog.locator('button.btn-done').click()
}

const enterToken = (dialog) => dialog.getByRole('textbox').fill('sesame')

async function tryGreeting(page) {
  await page.locator('.opblock-summary-control').click()
  await page.getByRole('button', { name: 'Try it out' }).click()
  await page.getByPlaceholder('name').fill('Grace')
  await page.getByRole('button', { name: 'Execute' }).click()
  return page.locator('.live-responses-table tbody').innerText()
}

const outside = (origin, requests) =>
  requests.filter((url) => url.startsWith('http') && !url.startsWith(`${origin}/`))

test('a reader authorises, tries a route and sees the reply, with no other origin', async () => {
  const url = await listen(greeter())
  const { page, requests, errors } = await openPage(`${url}/docs`)
  await authorise(page, enterToken)
  expect(await tryGreeting(page)).toMatch(/^200.*ada greets Grace/s)
  expect(requests).toContain(`${url}/api/greetings/Grace`)
  expect(outside(url, requests)).toEqual([])
  expect(errors).toEqual([])
})

test('under a mount path it calls the mounted server, whichever servers are declared', async () => {
  const elsewhere = await listen((_req, res) => res.end())
  const listener = greeter({ servers: [{ url: elsewhere }] })
  const url = await listen((req, res) => {
    req.url = req.url.slice('/v1/shop'.length)
    listener(req, res)
  })
  const { page, requests } = await openPage(`${url}/v1/shop/docs/`)
  expect(await tryGreeting(page)).toMatch(/^401.*UNAUTHENTICATED/s)
  expect(outside(`${url}/v1/shop`, requests)).toEqual([])
})

test("a contract's text stays text, and makes the page fetch nothing", async () => {
  const fetched = []
  const elsewhere = await listen((req, res) => res.end(String(fetched.push(req.url))))
  const title = '</title><script>window.ran = true</script> & "Co"'
  const description = `<img src="x" onerror="window.ran = true"> ![logo](${elsewhere}/logo.png)`
  const scheme = { type: 'openIdConnect', openIdConnectUrl: `${elsewhere}/discovery` }
  const url = await listen(greeter({ info: { title, version: '1', description }, scheme }))

  const { page } = await openPage(`${url}/docs`)
  await authorise(page, enterToken)
  expect(await tryGreeting(page)).toMatch(/^200/)
  expect(await page.title()).toBe(title)
  expect(await page.locator('.info .title').innerText()).toContain(title)
  expect(await page.evaluate('window.ran')).toBeUndefined()
  expect(fetched).toEqual([])
})

test('a reader signs in by the OAuth code flow', async () => {
  const provider = await listen((req, res) => {
    const { pathname, searchParams: query } = new URL(req.url, 'http://localhost')
    if (pathname === '/authorize') {
      const answer = new URLSearchParams({ code: 'c', state: query.get('state') })
      res.writeHead(302, { location: `${query.get('redirect_uri')}?${answer}` }).end()
    } else {
      res.writeHead(200, {
        'content-type': 'application/json',
        'access-control-allow-origin': '*',
        'access-control-allow-headers': '*',
      })
      res.end(JSON.stringify({ access_token: 'sesame', token_type: 'Bearer' }))
    }
  })
  const authorizationCode = {
    authorizationUrl: `${provider}/authorize`,
    tokenUrl: `${provider}/token`,
    scopes: {},
  }
  const url = await listen(greeter({ scheme: { type: 'oauth2', flows: { authorizationCode } } }))

  const { page } = await openPage(`${url}/docs`)
  await authorise(page, (dialog) => dialog.getByLabel('client_id').fill('docs'))
  expect(await tryGreeting(page)).toMatch(/^200.*ada greets Grace/s)
})
