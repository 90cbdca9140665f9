import { Miniflare } from 'miniflare'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { chatClient, enter, rawSocket, until } from '../sockets/clients.js'
import { socketSuite } from '../sockets/suite.js'
import { bundle, here, launch, NODE_24, under } from './launch.js'

// `serve` and Fastify take the same suite in tests/sockets.

async function workerd(app: string, options?: object) {
  const path = await bundle(`sockets/${app}`, { platform: 'browser', external: [] })
  const modules = [{ type: 'ESModule', path }]
  const running = new Miniflare({
    modules,
    compatibilityDate: '2026-04-01',
    host: '127.0.0.1',
    cf: false,
    ...options,
  })
  return { url: (await running.ready).origin, close: () => running.dispose() }
}

const express = async (node: string, version: string) =>
  under('/v1', await launch([node, await bundle('sockets/express'), version]))

const DENO = ['run', '--allow-net=127.0.0.1', '--allow-env=PORT', '--cached-only', '--no-lock']

describe.each([
  ['Express 4 on Node 20', () => express(process.execPath, '4')],
  ['Express 5 on Node 24', () => express(NODE_24, '5')],
  [
    'Bun',
    async () =>
      launch([here('node_modules/.bin/bun'), '--no-install', await bundle('sockets/bun')]),
  ],
  [
    'Deno',
    async () =>
      under(
        '/v1',
        await launch([here('node_modules/deno/deno'), ...DENO, await bundle('sockets/deno')]),
      ),
  ],
  ['a Durable Object', () => workerd('durable-object', { durableObjects: { LIVE: 'Live' } })],
])('sockets on %s', (_name, start) => {
  let host: { url: string; close(): unknown }
  beforeAll(async () => {
    host = await start()
  })
  afterAll(() => host?.close())
  socketSuite(() => chatClient(host.url))

  test('a stock client is admitted by its headers, and closed by a message that is too large', async () => {
    const url = `${host.url}/chat/tea`
    const cookie = { headers: { cookie: 'session=ada' } }
    await expect(rawSocket(url)).rejects.toThrow('401')
    await expect(rawSocket(url, { ...cookie, origin: 'https://other.example' })).rejects.toThrow(
      '403',
    )
    const { socket, packets, closed } = await rawSocket(url, cookie)
    socket.send(Buffer.from('bytes'))
    await until(() =>
      expect(packets.map(({ event }) => event)).toEqual(['tenon.ready', 'welcome', 'tenon.error']),
    )
    socket.send('x'.repeat(2 ** 20 + 1))
    expect([1009, 4413]).toContain(await closed)
  })

  test("a client's close is answered", async () => {
    const { socket, closed } = await rawSocket(`${host.url}/chat/tea`, {
      headers: { cookie: 'session=ada' },
    })
    socket.close(1000)
    expect(await closed).toBe(1000)
  })
})

test('a plain Worker serves a socket that needs no other request', async ({ onTestFinished }) => {
  const { url, close } = await workerd('worker')
  onTestFinished(close)
  const { chat } = await enter(chatClient(url))
  expect((await chat.call('echo', { text: 'hi' })).body).toEqual({ text: 'hi' })
})
