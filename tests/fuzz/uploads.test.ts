import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { readdirSync, readlinkSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { beforeAll, expect, onTestFinished, test } from 'vitest'
import { temporaryFolder, useTemporaryFolder } from '../support/temporary-folder.js'
import { bundle } from './bundle.js'

// Many large bodies at once, against a real process.

const program = join(useTemporaryFolder(), 'uploads.mjs')

beforeAll(() =>
  bundle(
    program,
    `import { createHash } from 'node:crypto'
    import { setTimeout as sleep } from 'node:timers/promises'
    import { binary, defineContract, multipart, route } from 'tenonkit'
    import { serve } from 'tenonkit/node'
    import { policies } from 'tenonkit/policies'
    import { createServer } from 'tenonkit/server'
    import { memoryStore } from 'tenonkit/stores'
    import { z } from 'zod'
    const responses = { 200: z.string() }
    const post = (path, body) => route({ method: 'POST', path, body, responses, idempotent: true })
    const contract = defineContract({ routes: {
      form: post('/form', multipart(z.object({ file: z.file() }))),
      bytes: post('/bytes', binary('a/b')),
      json: post('/json', z.array(z.object({}))),
      peak: route({ method: 'GET', path: '/peak', responses: { 200: z.number() } }),
    } })
    async function hash(blob) {
      const sum = createHash('md5')
      for await (const chunk of blob.stream()) sum.update(chunk)
      return { status: 200, body: sum.digest('hex') }
    }
    const handlers = {
      form: ({ body }) => hash(body.file),
      bytes: ({ body }) => hash(body),
      json: async ({ body }) => ({ status: await sleep(500, 200), body: String(body.length) }),
      peak: () => ({ status: 200, body: process.resourceUsage().maxRSS / 1024 }),
    }
    const plugins = [policies({ store: memoryStore() })]
    const { url } = await serve(createServer(contract, { handlers, plugins }), { port: 0, hostname: '127.0.0.1' })
    console.log(url)`,
  ),
)

async function start({ folder = temporaryFolder(), setUp = ':' } = {}) {
  const args = [
    '-c',
    `${setUp}; exec "$@"`,
    'sh',
    process.execPath,
    '--max-old-space-size=256',
    program,
  ]
  const child = spawn('sh', args, { env: { TMPDIR: folder }, stdio: ['ignore', 'pipe', 'ignore'] })
  onTestFinished(() => void child.kill('SIGKILL'))
  const url = `${(await once(child.stdout, 'data'))[0]}`.trim()
  const peak = async (): Promise<number> => (await fetch(`${url}/peak`)).json()
  return { child, url, folder, peak }
}

const MEGABYTE = Buffer.alloc(2 ** 20, 'abcdefg')
const megabytes = (count: number): Buffer[] => Array(count).fill(MEGABYTE)
const sumOf = (chunks) =>
  chunks.reduce((sum, one) => sum.update(one), createHash('md5')).digest('hex')

const HEAD = '--b\r\nContent-Disposition: form-data; name=file; filename=a\r\n\r\n'
const KINDS = {
  form: ['multipart/form-data; boundary=b', (chunks) => [HEAD, ...chunks, '\r\n--b--']],
  bytes: ['a/b', (chunks) => chunks],
  json: ['application/json', (chunks) => chunks],
}

/** Gives the reply's body, or for an error its status. */
async function post({ url }, kind: string, chunks, key?: string) {
  const [type, frame] = KINDS[kind]
  const headers = { 'content-type': type, ...(key && { 'idempotency-key': key }) }
  const sender = request(`${url}/${kind}`, { method: 'POST', headers, agent: false })
  Readable.from(frame(chunks)).pipe(sender)
  const [response] = await once(sender, 'response')
  sender.on('error', () => {})
  return response.statusCode === 200 ? JSON.parse(await text(response)) : response.statusCode
}

const atOnce = (count: number, send) =>
  Promise.all(Array.from({ length: count }, (_, at) => send(at)))

test.each(['form', 'bytes'])('ten of 100 MB as %s, with keys, take under 256 MB', async (kind) => {
  const app = await start()
  const sums = await atOnce(10, (at) => post(app, kind, megabytes(100), `key ${at}`))
  expect(sums).toEqual(Array(10).fill(sumOf(megabytes(100))))
  expect(await app.peak()).toBeLessThan(256)
})

test('with no disk, ten of 100 MB are taken or get 503, in under 512 MB', async () => {
  const app = await start({ folder: join(temporaryFolder(), 'absent') })
  const sum = sumOf(megabytes(100))
  const outcomes = await atOnce(10, () => post(app, 'form', megabytes(100)))
  expect(new Set(outcomes.filter((outcome) => outcome !== 503))).toEqual(new Set([sum]))
  expect(await app.peak()).toBeLessThan(512)
})

test('an upload is whole although the disk fills up halfway', async () => {
  const app = await start({ setUp: "trap '' XFSZ; ulimit -f 30001" })
  expect(await post(app, 'form', megabytes(50))).toBe(sumOf(megabytes(50)))
})

test.runIf(process.platform === 'linux')('a quiet server frees the disk by itself', async () => {
  const app = await start()
  await atOnce(3, () => post(app, 'form', megabytes(20)))
  const descriptors = `/proc/${app.child.pid}/fd`
  const files = () =>
    readdirSync(descriptors).filter((fd) =>
      readlinkSync(join(descriptors, fd)).startsWith(app.folder),
    )
  await expect.poll(files).toEqual([])
})

test('a kill leaves no file behind', async () => {
  const { child, url, folder } = await start()
  const sender = request(`${url}/bytes`, { method: 'POST', headers: { 'content-type': 'a/b' } })
  sender.on('error', () => {})
  await new Promise((sent) => sender.write(Buffer.concat(megabytes(50)), sent))
  child.kill('SIGKILL')
  await once(child, 'exit')
  expect(readdirSync(folder)).toEqual([])
})

test('sixty JSON bodies that each take 20 MB once parsed do not exhaust the heap', async () => {
  const app = await start()
  const json = `[${Array(333_000).fill('{}')}]`
  const outcomes = await atOnce(60, () => post(app, 'json', [json]))
  expect(new Set(outcomes.filter((outcome) => outcome !== 503))).toEqual(new Set(['333000']))
  expect(await app.peak()).toBeLessThan(512)
})
