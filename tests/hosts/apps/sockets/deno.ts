import { withSockets } from 'tenonkit/web'
import { chatServer } from '../../../sockets/chat.js'

const app = withSockets(chatServer().server, { basePath: '/v1' })
const port = Number(Deno.env.get('PORT'))
Deno.serve({ port, hostname: '127.0.0.1', onListen: () => console.log('ready') }, app.fetch)
