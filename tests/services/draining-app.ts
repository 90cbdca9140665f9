// A server on the host that HOST names. Its handler runs until a line arrives on stdin.
import { once } from 'node:events'
import http from 'node:http'
import Fastify from 'fastify'
import { sql } from 'kysely'
import { defineContract, route } from 'tenonkit'
import { openDatabase, transactional } from 'tenonkit/db'
import { toFastify } from 'tenonkit/fastify'
import { serve, toNodeListener } from 'tenonkit/node'
import { drainOnSignal } from 'tenonkit/ops'
import { base, createServer } from 'tenonkit/server'

const db = await openDatabase()
await sql`create table payments (n int)`.execute(db)
const contract = defineContract({
  routes: { pay: route({ method: 'POST', path: '/pay', responses: { 204: null } }) },
})
const pay = base()
  .use(transactional())
  .for(contract.routes.pay)
  .handle(async ({ ctx, signal }) => {
    await sql`insert into payments values (1)`.execute(ctx.db)
    signal.addEventListener('abort', () => console.log('left'))
    console.log('written')
    await once(process.stdin, 'data')
    return { status: 204 }
  })
const server = createServer(contract, { context: () => ({ db }), handlers: { pay } })

const hosts = {
  serve: () => serve(server, { port: 0 }),
  // As an Express app listens and closes.
  async http() {
    const listener = http.createServer(toNodeListener(server)).listen(0, '127.0.0.1')
    await once(listener, 'listening')
    const url = `http://127.0.0.1:${listener.address().port}`
    return { url, close: () => once(listener.close(), 'close') }
  },
  async fastify() {
    const app = Fastify().register(toFastify(server))
    return { url: await app.listen({ host: '127.0.0.1', port: 0 }), close: () => app.close() }
  },
}
const running = await hosts[process.env.HOST]()
function close(options) {
  console.log('draining')
  return running.close(options)
}
drainOnSignal({ close }, { close: [db], timeoutMs: Number(process.env.DRAIN_MS) })
console.log(`Listening at ${running.url}`)
