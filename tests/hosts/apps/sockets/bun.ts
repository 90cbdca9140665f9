import { withSockets } from 'tenonkit/web'
import { chatServer } from '../../../sockets/chat.js'

const app = withSockets(chatServer().server)
Bun.serve({ ...app, port: Number(process.env.PORT), hostname: '127.0.0.1' })
console.log('ready')
