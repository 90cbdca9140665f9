// Many sockets in one process. Every contender is read by bare ws, so that only the servers differ.
import { WebSocket } from 'ws'

const [url, count] = [process.argv[2], Number(process.argv[3])]
const isSocketIo = url.includes('socket.io')
const EVENT = Buffer.from('"changed"')
let awaited = 0

function connect() {
  const socket = new WebSocket(url)
  socket.on('close', () => process.exit(1))
  return new Promise((resolve) => {
    socket.on('message', (data) => {
      if (data.includes(EVENT)) return --awaited === 0 && process.send('all have arrived')
      const text = data.toString()
      if (text.includes('"hello"')) resolve()
      // Socket.IO's handshake, and its heartbeat.
      if (isSocketIo && text[0] === '0') socket.send('40')
      if (isSocketIo && text === '2') socket.send('3')
    })
  })
}

for (let made = 0; made < count; made += 100) {
  await Promise.all(Array.from({ length: Math.min(100, count - made) }, connect))
}
process.on('message', (events) => {
  awaited = events * count
  process.send('listening')
})
process.send('connected')
