import { serve } from 'tenonkit/node'
import { createApp } from './app.js'
import { openTrackerDatabase } from './database/open.js'

const db = await openTrackerDatabase(process.env.DATABASE_URL || 'file:tracker.sqlite')
const { url, close } = await serve(createApp({ db }), { port: Number(process.env.PORT ?? 3000) })
console.log(`The tracker is running. Its docs are at ${url}/docs`)

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => close().then(() => db.destroy()))
}
