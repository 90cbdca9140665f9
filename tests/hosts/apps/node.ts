import { serve } from 'tenonkit/node'
import { createApp } from '../app.js'

const server = createApp(({ req }) => req.headers['x-mark'])
await serve(server, { port: Number(process.env.PORT) })
console.log('ready')
