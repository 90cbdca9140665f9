import { serve } from 'srvx'
import start from './dist/server/server.js'

await serve({ fetch: start.fetch, hostname: '127.0.0.1', silent: true }).ready()
console.log('ready')
