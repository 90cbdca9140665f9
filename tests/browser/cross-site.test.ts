import { build } from 'esbuild'
import { defineContract, route } from 'tenonkit'
import { createSessions } from 'tenonkit/auth'
import { serve } from 'tenonkit/node'
import { cors, createServer } from 'tenonkit/server'
import { memoryStore } from 'tenonkit/stores'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { COOKIE, SECRET } from '../support/auth-server.js'
import { useBrowser } from '../support/browser.js'
import { listen } from '../support/listen.js'
import { root } from '../support/repository.js'

const openPage = useBrowser()
const responses = { 200: z.string() }
const contract = defineContract({
  security: { session: COOKIE },
  routes: {
    login: route({ method: 'GET', path: '/login', auth: false, responses }),
    pay: route({ method: 'POST', path: '/pay', auth: 'session', responses }),
  },
})
const blankPage = () => listen((_, res) => res.setHeader('content-type', 'text/html').end())

/** A logged-in browser. The pages on other ports are same-site, so they do get the cookie sent. */
async function loggedIn(plugins = []) {
  const sessions = createSessions({ scheme: COOKIE, store: memoryStore(), secret: SECRET })
  const paid = []
  const pay = ({ user }) => ({ status: 200, body: `${paid.push(user.id)}` })
  const server = createServer(contract, {
    plugins,
    authenticate: { session: sessions.authenticate },
    handlers: {
      pay,
      async login(call) {
        await (await sessions.open(call)).login({ id: 'ada' })
        return { status: 200, body: 'in' }
      },
    },
  })
  const { url, close } = await serve(server, { port: 0, hostname: '127.0.0.1' })
  onTestFinished(() => close())
  return { url, paid, ...(await openPage(`${url}/login`)) }
}

async function submit(page, action: string, enctype: string) {
  await page.setContent(
    `<form method="post" action="${action}" enctype="${enctype}"><button>Go</button></form>`,
  )
  const [response] = await Promise.all([page.waitForResponse(action), page.click('button')])
  return response.status()
}

test('a form on another origin cannot act as the user, whatever its encoding', async () => {
  const { url, paid, page } = await loggedIn()
  const neighbour = await blankPage()
  for (const enctype of [
    'application/x-www-form-urlencoded',
    'multipart/form-data',
    'text/plain',
  ]) {
    await page.goto(neighbour)
    expect(await submit(page, `${url}/pay`, enctype)).toBe(403)
  }
  await page.goto(neighbour)
  await page.evaluate(
    (to) => fetch(to, { method: 'POST', mode: 'no-cors', credentials: 'include' }).then(() => {}),
    `${url}/pay`,
  )
  expect(paid).toEqual([])
})

test("the stock client needs no help, on the server's origin or on one that cors() trusts", async () => {
  const front = await blankPage()
  const { url, paid, page } = await loggedIn([cors({ origin: front, credentials: true })])
  const contents = `
    import { defineContract, route } from 'tenonkit'
    import { createClient } from 'tenonkit/client'
    const routes = { pay: route({ method: 'POST', path: '/pay', responses: { 200: null } }) }
    const options = { baseUrl: '${url}', fetchOptions: { credentials: 'include' } }
    globalThis.paying = createClient(defineContract({ routes }), options).pay()`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    write: false,
    tsconfig: `${root}/tsconfig.json`,
  })
  for (const address of [`${url}/login`, front]) {
    await page.goto(address)
    await page.evaluate(outputFiles[0].text)
    expect(await page.evaluate(async () => (await globalThis.paying).status)).toBe(200)
  }
  expect([paid, await page.evaluate(() => document.cookie)]).toEqual([['ada', 'ada'], ''])
})
