import { defineContract, errorFormat, resource, socket } from 'tenonkit'
import { createClient, unwrap } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { createHub } from 'tenonkit/realtime'
import { createServer } from 'tenonkit/server'
import { expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { until } from './clients.js'

/** Serves the socket `live` behind an API key, which is also the caller's role. */
async function start(definition, body) {
  const security = { key: { type: 'apiKey', in: 'header', name: 'X-Key' } }
  const contract = defineContract({ security, auth: 'key', ...definition })
  const server = createServer(contract, {
    authenticate: { key: (id) => (id === 'bad' ? null : { id, roles: [id] }) },
    handlers: { live: (call) => ({ status: 200, body: body(call) }) },
  })
  const { url, close } = await serve(server, { port: 0 })
  onTestFinished(() => close())
  return (key, input) =>
    createClient(contract, { baseUrl: url, headers: { 'x-key': key } }).live({
      reconnect: { attempts: 0 },
      ...input,
    })
}

test('a broadcast is written once for each audience, and shows each only its fields', async () => {
  let runs = 0
  const name = z.string().refine(() => ++runs)
  const Team = resource({ public: { name }, admin: { budget: z.int() } })
  const hub = createHub({ team: Team })
  const team = { name: 'Web', budget: 5 }
  const live = socket({ path: '/', client: { get: { reply: Team } }, server: { team: Team } })
  const connect = await start({ routes: { live } }, () => ({
    hub,
    open: (peer) => peer.join('all'),
    on: { get: () => team },
  }))

  const roles = ['admin', 'guest', 'guest', 'guest', 'admin']
  const wanted = roles.map((role) => (role === 'admin' ? team : { name: 'Web' }))
  const readers = await Promise.all(roles.map((role) => unwrap(connect(role))))
  expect(await Promise.all(readers.map((one) => unwrap(one.call('get'))))).toEqual(wanted)

  const heard = Promise.all(readers.map((one) => new Promise((resolve) => one.on('team', resolve))))
  runs = 0
  await hub.publish('all', 'team', team)
  expect([await heard, runs]).toEqual([wanted, 3])
})

test("a contract's error format holds for handshakes and messages", async () => {
  const format = errorFormat(z.object({ why: z.string() }), ({ code }) => ({ why: code }))
  const live = socket({ path: '/', client: { n: z.int() }, server: {} })
  const connect = await start({ errorFormat: format, routes: { live } }, () => ({ on: { n() {} } }))
  expect(await connect('bad')).toMatchObject({ status: 401, body: { why: 'UNAUTHENTICATED' } })
  const answer = await (await unwrap(connect('ada'))).call('n', 'one')
  expect(answer).toMatchObject({ status: 400, body: { why: 'VALIDATION_FAILED' } })
})

test('declared headers reach the handler, and a failure in `open` sends the client away', async () => {
  const headers = z.object({ 'X-Tenant': z.int() })
  const errors = { CLOSED: { status: 410, data: z.int() } }
  const live = socket({ path: '/', headers, errors, client: {}, server: {} })
  const connect = await start({ routes: { live } }, ({ headers, fail }) => ({
    open: () => Promise.reject(fail('CLOSED', headers['X-Tenant'])),
  }))
  const connection = await unwrap(connect('ada', { headers: { 'X-Tenant': 7 } }))
  const seen = []
  connection.onError((error) => seen.push(error.body.data))
  await connection.closed
  await until(() => expect(seen).toEqual([7]))
})
