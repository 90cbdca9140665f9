import { once } from 'node:events'
import fc from 'fast-check'
import { ApiError, createClient } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { afterAll, expect } from 'vitest'
import { WebSocket } from 'ws'
import type { LinkListener } from '../../src/wire/link.js'
import { chatContract, chatServer } from '../sockets/chat.js'
import { damaged, fuzz, PROTOTYPE_KEYS } from './fuzz.js'

const CONTROLS = [
  'hello',
  'ready',
  'join',
  'leave',
  'ping',
  'pong',
  'reply',
  'error',
  'gap',
  'mark',
]
const events = fc.constantFrom(
  'echo',
  'said',
  'tenon.join',
  ...CONTROLS.map((name) => `tenon.${name}`),
  ...PROTOTYPE_KEYS,
)
const oddities = fc.constantFrom(
  null,
  true,
  -1,
  0.5,
  1e21,
  '',
  'a',
  '\ud800',
  '0-0',
  [],
  {},
  ...PROTOTYPE_KEYS,
)
const data = fc.oneof(
  oddities,
  fc.constantFrom({ nick: 'a' }, { text: 'a', at: '2024-01-01' }),
  fc.dictionary(fc.constantFrom('text', 'at', 'nick', 'code', 'data', ...PROTOTYPE_KEYS), oddities),
)
const often = (usual) => fc.oneof({ arbitrary: usual, weight: 4 }, oddities)
const packets = fc
  .record(
    {
      event: often(events),
      data,
      call: often(fc.nat(3)),
      room: often(fc.constant('a')),
      id: often(fc.string()),
      status: often(fc.constantFrom(101, 200, 204, 400, 409, 600)),
    },
    { requiredKeys: ['event'] },
  )
  .map((packet) => JSON.stringify(packet))
const frames = fc.array(
  fc.oneof({ arbitrary: packets, weight: 4 }, damaged(packets, ['"', '{', ']']), fc.uint8Array()),
  { maxLength: 12 },
)

const errors = []
const { server, log } = chatServer({ onError: (error) => errors.push(error) })
const { url, close } = await serve(server, { port: 0, hostname: '127.0.0.1' })
afterAll(() => close())

/** Sends frames and then a good call. Gives its answer, or else the code of the close. */
async function converse(sent, ...options) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/chat/a?home=a`, ...options)
  const closed = once(socket, 'close').then(([code]) => code)
  const answered = new Promise((resolve) => {
    socket.on('message', (frame) => {
      const packet = JSON.parse(`${frame}`)
      if (packet.call === 99_999) resolve(packet.data)
    })
  })
  await once(socket, 'open')
  for (const frame of sent) socket.send(frame)
  socket.send(JSON.stringify({ event: 'echo', data: { text: 'last' }, call: 99_999 }))
  const outcome = await Promise.race([answered, closed])
  socket.terminate()
  log.length = 0
  expect(errors.splice(0)).toEqual([])
  return outcome
}

fuzz('a socket goes on after any frames', { runs: 150, inputs: [frames] }, async (sent) => {
  expect(await converse(sent, { headers: { authorization: 'Bearer ada' } })).toEqual({
    text: 'last',
  })
})

const texts = (names, usual) =>
  often(fc.dictionary(fc.constantFrom(...names, ...PROTOTYPE_KEYS), often(usual)))
const hellos = fc
  .record({
    headers: texts(
      ['authorization', 'Cookie'],
      fc.constantFrom('Bearer ada', 'Bearer \n', 'session=%'),
    ),
    cursors: texts(['a'], fc.string()),
  })
  .map((hello) => JSON.stringify({ event: 'tenon.hello', data: hello }))

fuzz(
  'any first frame is admitted or refused',
  { runs: 150, inputs: [fc.oneof(hellos, packets)] },
  async (first) => {
    expect([{ text: 'last' }, 4400, 4401]).toContainEqual(await converse([first], 'tenon.v1'))
  },
)

fuzz(
  'a client survives any frames, and fails only with an ApiError',
  { runs: 400, inputs: [fc.boolean(), frames] },
  async (isReady, sent) => {
    let ear: LinkListener
    function dial(_target, listener) {
      ear = listener
      queueMicrotask(() => ear.message(isReady ? '{"event":"tenon.ready"}' : sent[0]))
      return { send() {}, close() {} }
    }
    const input = { params: { topic: 'a' }, dial, reconnect: { attempts: 0 } }
    const { ok, body: chat } = await createClient(chatContract, { baseUrl: url })
      .chat(input)
      .catch((error) => (error instanceof ApiError ? error : Promise.reject(error)))
    if (ok !== true) return
    const failures = []
    chat.on('said', () => {})
    chat.onError((error) => failures.push(error))
    const calls = [chat.call('echo', {}), chat.join('a'), chat.closed]
    for (const frame of sent) ear.message(frame)
    ear.close(1000)
    await Promise.all(calls.map((call) => call.catch((error) => failures.push(error))))
    for (const failure of failures) expect(failure).toBeInstanceOf(ApiError)
  },
)
