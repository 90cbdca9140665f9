// One contender, with every socket in one room. Told a number, it publishes that many events.
import { once } from 'node:events'
import http from 'node:http'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { Server as SocketIo } from 'socket.io'
import { WebSocketServer } from 'ws'
import { z } from 'zod'
import { serve } from '../../dist/hosts/node/index.js'
import { defineContract, socket } from '../../dist/index.js'
import { createHub } from '../../dist/realtime/index.js'
import { createServer } from '../../dist/server/index.js'

async function listen(node) {
  await once(node.listen(0, '127.0.0.1'), 'listening')
  return `ws://127.0.0.1:${node.address().port}`
}

const CONTENDERS = {
  /** One encoding for each event, and no check. */
  async ws() {
    const server = http.createServer()
    const { clients } = new WebSocketServer({ server }).on('connection', (ws) => ws.send('"hello"'))
    function publish(data) {
      const bytes = Buffer.from(JSON.stringify({ event: 'changed', data }))
      for (const client of clients) client.send(bytes, { binary: false })
    }
    return { url: await listen(server), publish }
  },

  async Tenon() {
    const changed = z.object({ id: z.int(), title: z.string(), tags: z.array(z.string()) })
    const live = socket({ path: '/', client: {}, server: { changed, hello: null } })
    const hub = createHub({ changed })
    const open = (peer) => peer.join('all').then(() => peer.send('hello'))
    const handlers = { live: () => ({ status: 200, body: { hub, open } }) }
    const server = createServer(defineContract({ routes: { live } }), { handlers })
    const { url } = await serve(server, { port: 0 })
    return {
      url: url.replace('http', 'ws'),
      publish: (data) => hub.publish('all', 'changed', data),
    }
  },

  async 'Socket.IO'() {
    const server = http.createServer()
    const io = new SocketIo(server, { pingTimeout: 600_000 })
    io.on('connection', (client) => [client.join('all'), client.emit('hello')])
    const url = `${await listen(server)}/socket.io/?EIO=4&transport=websocket`
    return { url, publish: (data) => io.to('all').emit('changed', data) }
  },
}

const { url, publish } = await CONTENDERS[process.argv[2]]()
let used = process.cpuUsage()

// Told 0, it answers with the microseconds of CPU since it was last told so.
process.on('message', async (events) => {
  for (let id = 1; id <= events; id++) {
    await publish({ id, title: 'The export leaves out the last page', tags: ['bug', 'export'] })
    await nextTurn()
  }
  const { user, system } = process.cpuUsage(used)
  if (events === 0) used = process.cpuUsage()
  process.send(user + system)
})
process.on('disconnect', process.exit).send(url)
