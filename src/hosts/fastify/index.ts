export type { FastifyHost } from './fastify-incoming.js'
export type { FastifyOptions } from './to-fastify.js'
export { toFastify } from './to-fastify.js'
