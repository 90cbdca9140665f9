import { once } from 'node:events'
import { createClient, unwrap } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { onTestFinished, vi } from 'vitest'
import { WebSocket } from 'ws'
import { chatContract, chatServer } from './chat.js'

export const until = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 5 })

/** The chat app on a port, until the test ends. */
export async function startChat(options?: object) {
  const app = chatServer(options)
  const running = await serve(app.server, { port: 0 })
  onTestFinished(() => running.close({ timeoutMs: 1000 }))
  return { ...app, ...running }
}

export const chatClient = (baseUrl: string, options?: object) =>
  createClient(chatContract, { baseUrl, headers: { authorization: 'Bearer ada' }, ...options })

/** A connection of Tenon's client, and all that it has been told. */
export async function enter(client, input?: object) {
  const chat = await unwrap(
    client.chat({ params: { topic: 'tea' }, reconnect: { delayMs: 5 }, ...input }),
  )
  onTestFinished(chat.close)
  const seen = { welcome: [], said: [], count: [], states: [], gaps: [], errors: [] }
  for (const name of ['welcome', 'said', 'count']) chat.on(name, (data) => seen[name].push(data))
  chat.onState((state) => seen.states.push(state))
  chat.onGap((room) => seen.gaps.push(room))
  chat.onError((error) => seen.errors.push(error))
  return { chat, ...seen }
}

/** A stock `ws` client. It rejects if the handshake is refused. */
export async function rawSocket(url: string, { protocol = undefined, ...options } = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), protocol, options)
  const packets = []
  socket.on('message', (data) => packets.push(JSON.parse(`${data}`)))
  const closed = new Promise((resolve) => socket.once('close', resolve))
  onTestFinished(() => socket.terminate())
  await once(socket, 'open')
  socket.on('error', () => {})
  return { socket, packets, closed, send: (packet) => socket.send(JSON.stringify(packet)) }
}
