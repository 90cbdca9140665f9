// One process of the chat app, whose rooms are in the Redis at $REDIS_URL, or else in $DATABASE_URL.
import { openDatabase } from 'tenonkit/db'
import { serve } from 'tenonkit/node'
import { createHub } from 'tenonkit/realtime'
import { redisBroker } from 'tenonkit/realtime/redis'
import { chatServer, events } from './chat.js'

const { REDIS_URL } = process.env
const hub = createHub(
  events,
  REDIS_URL ? { broker: await redisBroker(REDIS_URL) } : { db: await openDatabase() },
)
const { url } = await serve(chatServer({ hub }).server, { port: 0 })
console.log(`Running at ${url}`)
