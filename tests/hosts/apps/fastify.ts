import Fastify from 'fastify'
import { toFastify } from 'tenonkit/fastify'
import { createApp } from '../app.js'

const [prefix] = process.argv.slice(2)
const server = createApp(({ request }) => request.headers['x-mark'])
const app = Fastify()

if (prefix) app.register(toFastify(server, { fallThrough: false }), { prefix })
else app.register(toFastify(server))
app.setNotFoundHandler((_request, reply) => reply.code(404).send('from the app'))

await app.listen({ port: Number(process.env.PORT), host: '127.0.0.1' })
console.log('ready')
