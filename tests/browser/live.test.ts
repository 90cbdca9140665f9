import { build } from 'esbuild'
import { createClient, unwrap } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { createApp } from '../../examples/tracker/app.js'
import contract from '../../examples/tracker/contract.js'
import { Env } from '../../examples/tracker/env.js'
import { openServices } from '../../examples/tracker/services.js'
import { useBrowser } from '../support/browser.js'
import { listen } from '../support/listen.js'

const openPage = useBrowser()
const account = { name: 'ada', email: 'ada@example.com', password: 'analytical engine' }
let script: string

beforeAll(async () => {
  const contents = `export * from 'tenonkit/client'
    export { default as contract } from '../../examples/tracker/contract.js'`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    tsconfig: 'tsconfig.json',
    bundle: true,
    minify: true,
    write: false,
    globalName: 'tenon',
  })
  script = `${outputFiles[0].text};globalThis.tenon = tenon`
})

/** The tracker with one project, and a page of its own origin or of another. */
async function openTracker({ elsewhere = false } = {}) {
  const services = await openServices(Env.parse({ DATABASE_URL: ':memory:', LOG_LEVEL: 'silent' }))
  const app = createApp(services)
  const { url, close } = await serve(app, { port: 0 })
  onTestFinished(() => close().then(services.close))
  const anyone = createClient(contract, { baseUrl: url })
  const { tokens } = await unwrap(anyone.account.register({ body: { ...account, tokens: true } }))
  const headers = { authorization: `Bearer ${tokens.accessToken}` }
  const ada = createClient(contract, { baseUrl: url, headers })
  await unwrap(ada.projects.create({ body: { key: 'WEB', name: 'Website' } }))

  const { page } = await openPage(`${url}/docs`)
  await page.evaluate(script)
  const { email, password } = account
  await page.evaluate(
    (body) =>
      tenon.unwrap(tenon.createClient(tenon.contract, { baseUrl: '' }).account.login({ body })),
    { email, password },
  )
  if (elsewhere) {
    await page.goto(await listen((_req, res) => res.setHeader('content-type', 'text/html').end()))
    await page.evaluate(script)
  }
  const open = (title) => unwrap(ada.issues.create({ params: { project: 'WEB' }, body: { title } }))
  const sees = (seen) =>
    expect.poll(() => page.evaluate(() => globalThis.seen), { timeout: 60_000 }).toEqual(seen)
  return { page, url, headers, open, sees, drop: app.dropStreams }
}

async function followInPage(options) {
  globalThis.seen = []
  const result = await tenon.createClient(tenon.contract, options).live.connect()
  if (!result.ok) return result.body.code
  result.body.on('opened', (issue) => seen.push(issue.title))
  return (await result.body.join('WEB')).status
}

test('a stock EventSource follows a project, and misses nothing across a drop', async () => {
  const { page, open, sees, drop } = await openTracker()
  await page.evaluate(() => {
    globalThis.seen = []
    const source = new EventSource('/api/projects/WEB/events')
    source.addEventListener('opened', ({ data }) => seen.push(JSON.parse(data).title))
    return new Promise((resolve) => source.addEventListener('tenon.mark', () => resolve(true)))
  })
  drop()
  await open('While away ü')
  await sees(['While away ü'])
  await open('Live')
  await sees(['While away ü', 'Live'])
})

test("Tenon's socket client is admitted by the page's cookie, and misses nothing across a drop", async () => {
  const { page, open, sees, drop } = await openTracker()
  expect(await page.evaluate(followInPage, { baseUrl: '' })).toBe(200)
  await open('Live')
  await sees(['Live'])
  drop()
  await open('While away')
  await sees(['Live', 'While away'])
})

test('a page of another origin is refused the cookie, and admitted by a token that is in no URL', async () => {
  const { page, url, headers, open, sees } = await openTracker({ elsewhere: true })
  const addresses = []
  page.on('websocket', (socket) => addresses.push(socket.url()))
  expect(await page.evaluate(followInPage, { baseUrl: url })).toBe('FORBIDDEN')
  expect(await page.evaluate(followInPage, { baseUrl: url, headers })).toBe(200)
  await open('Live')
  await sees(['Live'])
  expect(new Set(addresses)).toEqual(new Set([`${url.replace('http', 'ws')}/api/live`]))
})
