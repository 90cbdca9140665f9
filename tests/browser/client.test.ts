import { build } from 'esbuild'
import { toNodeListener } from 'tenonkit/node'
import { cors, createServer, securityHeaders } from 'tenonkit/server'
import { beforeAll, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.js'
import { listen } from '../support/listen.js'
import { contract } from './files-contract.js'

const openPage = useBrowser()
let script: string

beforeAll(async () => {
  const contents = `export * from 'tenonkit/client'; export * from './files-contract.js'`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    tsconfig: 'tsconfig.json',
    bundle: true,
    write: false,
    globalName: 'tenon',
  })
  script = outputFiles[0].text
})

const api = (plugins = []) =>
  toNodeListener(
    createServer(contract, {
      authenticate: { token: (token) => (token === 'sesame' ? { id: 'ada' } : null) },
      handlers: {
        upload: ({ params, body }) => ({
          status: 201,
          body: { name: params.name, size: body.file.size, taken: body.taken },
          headers: { 'x-revision': 7 },
        }),
      },
      plugins,
    }),
  )

/** Opens `/app/` on an origin that also has the API, under any path that ends in `/api`. */
async function openApp() {
  const listener = api()
  const origin = await listen((req, res) => {
    if (req.method === 'GET') return res.setHeader('content-type', 'text/html').end()
    req.url = req.url.replace(/^.*\/api/, '')
    listener(req, res)
  })
  const { page, requests } = await openPage(`${origin}/app/`)
  await page.addScriptTag({ content: script })
  return { origin, requests, upload: (options) => page.evaluate(uploadInPage, options) }
}

async function uploadInPage({ baseUrl, token = 'sesame', size = 3, watched = false }) {
  const { createClient, contract, progress } = globalThis.tenon
  const steps = []
  const client = createClient(contract, { baseUrl, headers: { authorization: `Bearer ${token}` } })
  return client
    .upload({
      params: { name: 'a b' },
      body: { file: new File([new Uint8Array(size)], 'a.bin'), taken: new Date(86_400_000) },
      plugins: watched ? [progress({ upload: (step) => steps.push(step) })] : [],
    })
    .then(
      ({ status, body, headers }) => ({ status, body, revision: headers['x-revision'], steps }),
      ({ kind }) => ({ kind }),
    )
}

const created = { status: 201, body: { name: 'a b', taken: new Date(86_400_000) }, revision: 7 }

test('a relative baseUrl is resolved against the page', async () => {
  const { origin, requests, upload } = await openApp()
  for (const [baseUrl, start] of [
    ['', ''],
    ['/api', '/api'],
    ['api/', '/app/api'],
  ]) {
    expect(await upload({ baseUrl })).toMatchObject(created)
    expect(requests.at(-1)).toBe(`${origin}${start}/files/a%20b`)
  }
})

test('progress follows an upload to its end, and the result is as without it', async () => {
  const { upload } = await openApp()
  const size = 5_000_000
  const result = await upload({ baseUrl: '', size, watched: true })
  expect(result).toMatchObject({ ...created, body: { ...created.body, size } })
  const { loaded, total } = result.steps.at(-1)
  expect(loaded).toBe(total)
  expect(total).toBeGreaterThan(size)
})

test.each([false, true])('cors() admits only a named origin (progress: %s)', async (watched) => {
  const { origin, upload } = await openApp()
  const open = await listen(api([securityHeaders(), cors({ origin })]))
  expect(await upload({ baseUrl: open, watched })).toMatchObject(created)
  expect(await upload({ baseUrl: open, watched, token: 'wrong' })).toMatchObject({
    status: 401,
    body: { code: 'UNAUTHENTICATED' },
  })

  for (const plugins of [[], [cors({ origin: 'https://example.com' })]]) {
    const baseUrl = await listen(api(plugins))
    expect(await upload({ baseUrl, watched })).toEqual({ kind: 'network' })
  }
})
