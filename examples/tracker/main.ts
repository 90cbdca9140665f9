import { serve } from 'tenonkit/node'
import { drainOnSignal, loadEnv } from 'tenonkit/ops'
import { createApp } from './app.js'
import { Env } from './env.js'
import { openServices } from './services.js'

const env = await loadEnv(Env)
const services = await openServices(env)
await services.jobs.start()

const running = await serve(createApp(services), { hostname: env.HOST, port: env.PORT })
drainOnSignal(running, { close: [services], logger: services.logger })
console.log(`The tracker is running at ${running.url}, and its docs are at ${running.url}/docs`)
