import { serve } from 'tenonkit/node'
import createApp from './app.js'

const token = crypto.randomUUID()
const server = createApp({ token, onAudit: console.log })
const { url } = await serve(server, {
  port: Number(process.env.PORT ?? 3000),
  hostname: '127.0.0.1',
})
console.log(`The shop is at ${url}. Send "Authorization: Bearer ${token}".`)
