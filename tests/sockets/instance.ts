// One process of the chat app, whose rooms are in the Redis at $REDIS_URL.
import { serve } from 'tenonkit/node'
import { createHub } from 'tenonkit/realtime'
import { redisBroker } from 'tenonkit/realtime/redis'
import { chatServer, events } from './chat.js'

const hub = createHub(events, { broker: await redisBroker(process.env.REDIS_URL) })
const { url } = await serve(chatServer({ hub }).server, { port: 0 })
console.log(`Running at ${url}`)
