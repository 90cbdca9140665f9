import { once } from 'node:events'
import http from 'node:http'
import Fastify from 'fastify'
import { toFastify } from 'tenonkit/fastify'
import { acceptSockets, serve, toNodeListener } from 'tenonkit/node'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { chatServer } from './chat.js'
import { chatClient, enter, rawSocket, startChat, until } from './clients.js'
import { socketSuite } from './suite.js'

async function listening(node) {
  await once(node.listen(0, '127.0.0.1'), 'listening')
  const close = () => void node.close().closeAllConnections()
  return { url: `http://127.0.0.1:${node.address().port}`, close }
}

describe.each([
  ['serve', (server) => serve(server, { port: 0 })],
  [
    'Fastify, under a prefix',
    async (server) => {
      const app = Fastify({ forceCloseConnections: true })
      await app.register(toFastify(server), { prefix: '/v1' })
      return {
        url: `${await app.listen({ host: '127.0.0.1', port: 0 })}/v1`,
        close: () => app.close(),
      }
    },
  ],
])('%s', (_name, start) => {
  let host: { url: string; close(): unknown }
  beforeAll(async () => {
    host = await start(chatServer().server)
  })
  afterAll(() => host.close())
  socketSuite(() => chatClient(host.url))
})

test("Fastify's close ends the open sockets", async () => {
  const { server, log } = chatServer()
  const app = Fastify().register(toFastify(server))
  await enter(chatClient(await app.listen({ host: '127.0.0.1', port: 0 })))
  await app.close()
  expect(log).toEqual(['close ada true'])
})

test('a request that offers another upgrade is served as any other, body and all', async () => {
  const { url } = await startChat()
  const headers = {
    ...{ connection: 'upgrade', upgrade: 'h2c' },
    ...{ authorization: 'Bearer ada', 'content-type': 'application/json' },
  }
  const request = http.request(`${url}/publish/a`, { method: 'POST', headers }).end('1')
  const [response] = await once(request, 'response')
  expect(response.resume().statusCode).toBe(204)
  await expect(rawSocket(`${url}/nowhere`)).rejects.toThrow('404')
})

test("the app's other sockets are left alone", async () => {
  const { server } = chatServer()
  const node = acceptSockets(http.createServer(toNodeListener(server)), server)
  const other = new WebSocketServer({ noServer: true })
  node.on('upgrade', (req, socket, head) => {
    if (req.url === '/other') other.handleUpgrade(req, socket, head, (ws) => ws.send('"hi"'))
  })
  const { url, close } = await listening(node)
  onTestFinished(close)
  const { packets } = await rawSocket(`${url}/other`)
  await until(() => expect(packets).toEqual(['hi']))
  expect((await enter(chatClient(url))).chat.state).toBe('open')
})

test('a host that was not told of sockets says how to', async () => {
  const errors = []
  const { server } = chatServer({ onError: (error) => errors.push(error.message) })
  const { url, close } = await listening(http.createServer(toNodeListener(server)))
  onTestFinished(close)
  await expect(enter(chatClient(url))).rejects.toMatchObject({ kind: 'network' })
  expect(errors).toEqual([expect.stringContaining('acceptSockets()')])
  expect((await fetch(`${url}/chat/tea`)).status).toBe(400)
})
