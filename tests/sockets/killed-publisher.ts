// Commits the numbers up to 250 to $ROOM, and is killed while it hands them to its broker.
import { openDatabase } from 'tenonkit/db'
import { createHub, memoryBroker } from 'tenonkit/realtime'
import { events } from './chat.js'

const db = await openDatabase()
const append = async () => void process.kill(process.pid, 'SIGKILL')
const hub = createHub(events, { db, broker: { ...memoryBroker(), append } })
await db.transaction().execute(async () => {
  for (let n = 1; n <= 250; n++) await hub.publish(process.env.ROOM, 'count', n)
})
