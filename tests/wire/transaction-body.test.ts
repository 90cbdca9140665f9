import { once } from 'node:events'
import { request } from 'node:http'
import { join } from 'node:path'
import { binary, defineContract, ndjson, route } from 'tenonkit'
import { openDatabase, transactional } from 'tenonkit/db'
import { toNodeListener } from 'tenonkit/node'
import { policies } from 'tenonkit/policies'
import { base, createServer } from 'tenonkit/server'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { listen } from '../support/listen.js'
import { temporaryFolder } from '../support/temporary-folder.js'

// A body that streams has arrived before its transaction begins.

const TYPE = 'application/x-ndjson'

const KINDS = {
  lines: [
    ndjson(z.string()),
    async ({ body }) => {
      let text = ''
      for await (const line of body) text += `"${line}"\n`
      return text
    },
  ],
  bytes: [binary(TYPE, { stream: true }), ({ body }) => new Response(body).text()],
  undeclared: [undefined, (call) => call.request.text()],
  'undeclared, with the request taken early': [undefined, ({ ctx }) => ctx.request.text()],
}

const HOSTS = {
  async node(server) {
    const url = await listen(toNodeListener(server))
    const sender = request(url, { method: 'POST', headers: { 'content-type': TYPE } })
    return {
      status: once(sender, 'response').then(([response]) => response.statusCode),
      write: (text: string) => sender.write(text),
      end: () => sender.end(),
    }
  },
  async fetch(server) {
    const { readable: body, writable } = new TransformStream()
    const writer = writable.getWriter()
    const init = { method: 'POST', headers: { 'content-type': TYPE }, body, duplex: 'half' }
    return {
      status: server.fetch('http://localhost/', init).then(({ status }) => status),
      write: (text: string) => void writer.write(Buffer.from(text)),
      end: () => void writer.close(),
    }
  },
}

describe.each(Object.keys(HOSTS))('on %s', (host) => {
  describe.each(Object.keys(KINDS))('a body of %s', (kind) => {
    async function start(settings = {}) {
      const [body, read] = KINDS[kind]
      const db = await openDatabase({ url: `file:${join(temporaryFolder(), 'app.db')}` })
      onTestFinished(() => db.destroy())
      const seen = { reached: 0, begun: 0, text: '' }
      const only = route({ method: 'POST', path: '/', body, responses: { 204: null }, ...settings })
      const contract = defineContract({ routes: { only } })
      const handler = base()
        .use((_call, next) => {
          seen.reached++
          return next()
        })
        .use(transactional())
        .for(contract.routes.only)
        .handle(async (call) => {
          seen.begun++
          seen.text = await read(call)
          return { status: 204 }
        })
      const server = createServer(contract, {
        context: (info) => ({ db, request: kind.endsWith('early') && info.request }),
        handlers: { only: handler },
        plugins: [policies({ db })],
        limits: { bodyMemoryBytes: 0 },
        logger: { error() {}, warn() {} },
      })
      return { db, seen, sender: await HOSTS[host](server) }
    }

    test('holds no transaction while it stalls, and is then read whole', async () => {
      const { db, seen, sender } = await start()
      const [first, rest] = ['"a"\n"', `${'b'.repeat(300_000)}"\n`]
      sender.write(first)
      await expect.poll(() => seen.reached).toBe(1)
      await db
        .transaction()
        .execute((trx) => trx.schema.createTable('a').addColumn('a', 'text').execute())
      expect(seen.begun).toBe(0)
      sender.write(rest)
      sender.end()
      expect(await sender.status).toBe(204)
      expect(seen.text === first + rest).toBe(true)
    })

    test.each([
      [504, { timeoutMs: 50 }],
      [413, { limits: { uploadBytes: 3 } }],
    ])('gets %i before any transaction, with %j', async (status, settings) => {
      const { seen, sender } = await start(settings)
      sender.write('"a"\n')
      expect(await sender.status).toBe(status)
      expect(seen.begun).toBe(0)
    })
  })
})
