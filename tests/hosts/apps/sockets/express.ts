import express5 from 'express'
import express4 from 'express4'
import { toExpress } from 'tenonkit/express'
import { acceptSockets } from 'tenonkit/node'
import { chatServer } from '../../../sockets/chat.js'

const express = process.argv[2] === '4' ? express4 : express5
const { server } = chatServer()
const app = express()
  .use(express.json({ strict: false }))
  .use('/v1', toExpress(server))
acceptSockets(
  app.listen(Number(process.env.PORT), '127.0.0.1', () => console.log('ready')),
  server,
)
