import { createHash, randomBytes } from 'node:crypto'
import { readdirSync, readlinkSync, statSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import Fastify from 'fastify'
import { binary, multipart } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { toExpress } from 'tenonkit/express'
import { toFastify } from 'tenonkit/fastify'
import { toNodeListener } from 'tenonkit/node'
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { openTemporaryFile } from '../../src/hosts/node/temporary-file.js'
import { fingerprint } from '../../src/policies/shared/fingerprint.js'
import { digest } from '../../src/stores/digest.js'
import { listen } from '../support/listen.js'
import { oneRoute } from '../support/one-route.js'
import { temporaryFolder } from '../support/temporary-folder.js'

// Uploads on Node. With a budget of nothing, all but the smallest go to disk.

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

const CONTENT = randomBytes(700_000)
const Form = multipart(z.object({ files: z.array(z.file()), note: z.object({ a: z.int() }) }))
const sha = (bytes) => createHash('sha256').update(Buffer.from(bytes)).digest('hex')
const shaOf = async (blob) => sha(await new Response(blob).arrayBuffer())

let folder: string
beforeEach(() => {
  folder = temporaryFolder()
  vi.stubEnv('TMPDIR', folder)
})
afterEach(() => void vi.unstubAllEnvs())

/** The descriptors of this process's temporary files. */
const openFiles = () =>
  readdirSync('/proc/self/fd')
    .map((fd) => `/proc/self/fd/${fd}`)
    .filter((path) => {
      try {
        return readlinkSync(path).startsWith(folder)
      } catch {
        return false
      }
    })

const HOSTS = {
  node: (server) => listen(toNodeListener(server)),
  express: (server) => listen((req, res) => toExpress(server)[0](req, res, () => res.end())),
  async fastify(server) {
    const app = Fastify({ forceCloseConnections: true }).register(toFastify(server))
    onTestFinished(() => app.close())
    return app.listen({ port: 0, host: '127.0.0.1' })
  },
}

async function start(definition, handler?, host = HOSTS.node) {
  const app = oneRoute(definition, handler, { limits: { bodyMemoryBytes: 0 } })
  const baseUrl = await host(app.server)
  return { ...app, baseUrl, call: createClient(app.contract, { baseUrl }).only }
}

describe.runIf(process.platform === 'linux')('an upload', () => {
  test.each(Object.keys(HOSTS))('under %s is on disk, private and nameless', async (host) => {
    const app = await start({ body: Form }, undefined, HOSTS[host])
    const files = [
      new File([CONTENT], 'a.png', { type: 'image/png' }),
      new File([], 'empty'),
      new File(['{}'], 'b.json', { type: 'application/json' }),
      new File([CONTENT.subarray(7)], 'c'),
    ]
    await app.call({ body: { files, note: { a: 1 } } })
    const { body } = app.calls[0]
    const summary = (file) => Promise.all([file instanceof File, file.name, file.size, shaOf(file)])
    expect(await Promise.all(body.files.map(summary))).toEqual(
      await Promise.all(files.map(summary)),
    )
    expect([body.note, body.files[0].type]).toEqual([{ a: 1 }, 'image/png'])
    await expect
      .poll(() => openFiles().map((path) => statSync(path).mode & 0o777), { timeout: 1000 })
      .toEqual([0o600])
    expect(readdirSync(folder)).toEqual([])
  })

  test.each([
    ['the Blob', (blob) => blob, CONTENT],
    ['a slice', (blob) => blob.slice(1).slice(2), CONTENT.subarray(3)],
    ['a stream', (blob) => blob.stream(), CONTENT],
  ])('stays readable while %s is held, and then goes', async (_, take, expected) => {
    const app = await start({ body: binary('a/b') })
    await app.call({ body: CONTENT })
    const held = [take(app.calls.pop().body)]
    for (let round = 0; round < 3; round++)
      await new Promise((done) => setTimeout(done, 5)).then(collectGarbage)
    expect(await shaOf(held.pop())).toBe(sha(expected))
    await expect.poll(() => collectGarbage() ?? openFiles()).toEqual([])
  })

  test('can be sent back, and read in an after-hook', async () => {
    let later: string
    const echo = ({ body, after }) => {
      after(async () => {
        later = await shaOf(body)
      })
      return { status: 200, body: new Blob([body]) }
    }
    const app = await start({ body: binary('a/b'), responses: { 200: binary('a/b') } }, echo)
    expect(await shaOf((await app.call({ body: CONTENT })).body)).toBe(sha(CONTENT))
    await app.server.settled()
    expect(later).toBe(sha(CONTENT))
  })

  test('is removed at once if it is invalid', async () => {
    const app = await start({ body: Form })
    const { status } = await app.call({ body: { files: [new File([CONTENT], 'a')], note: {} } })
    expect(status).toBe(400)
    await expect.poll(openFiles, { timeout: 2000 }).toEqual([])
  })

  test('is removed at once if its sender leaves', async () => {
    const { baseUrl } = await start({ body: binary('a/b') })
    const sender = request(baseUrl, { method: 'POST', headers: { 'content-type': 'a/b' } })
    sender.on('error', () => {}).write(CONTENT)
    await expect.poll(openFiles).toHaveLength(1)
    sender.destroy()
    await expect.poll(openFiles, { timeout: 2000 }).toEqual([])
  })
})

test('without a folder to write to, an upload is kept in memory and the log says why', async () => {
  vi.stubEnv('TMPDIR', join(folder, 'absent'))
  const app = await start({ body: binary('a/b') })
  await app.call({ body: CONTENT })
  expect(await shaOf(app.calls[0].body)).toBe(sha(CONTENT))
  expect(app.warnings).toEqual([expect.stringContaining('TMPDIR')])
})

test('a JSON file past bodyBytes is a file still, and is refused as a value', async () => {
  const json = new File([`{"a":1}${' '.repeat(300_000)}`], 'a', { type: 'application/json' })
  const app = await start({ body: Form, limits: { bodyBytes: 100_000 } })
  await app.call({ body: { files: [json], note: { a: 1 } } })
  expect(await shaOf(app.calls[0].body.files[0])).toBe(await shaOf(json))
  expect((await app.call({ body: { files: [], note: json } })).status).toBe(413)
})

test('where a file must keep its name, those of killed processes are swept away', async () => {
  const name = (pid) => `tenon-upload-${pid}-${crypto.randomUUID()}`
  const [orphan, living] = [name(2 ** 30), name(process.ppid)]
  for (const one of [orphan, living]) writeFileSync(join(folder, one), '')
  const file = await openTemporaryFile(false)
  await file.append([CONTENT])
  expect(await shaOf(await file.finish(CONTENT.length))).toBe(sha(CONTENT))
  file.remove()
  await expect.poll(() => readdirSync(folder)).toEqual([living])
})

test('the fingerprint of an upload is the one that the first release stored', async () => {
  const body = new File([CONTENT], 'a', { type: 'a/b' })
  const outline = JSON.stringify([
    ['', '/', ['']],
    [1, 'a/b', 'a'],
  ])
  const exchange = { body, incoming: { path: '/', query: '' } }
  expect(await fingerprint(exchange)).toBe(await digest(outline + sha(CONTENT)))
})
