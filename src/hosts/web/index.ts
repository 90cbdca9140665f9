export type { WebApp } from './with-sockets.js'
export { withSockets } from './with-sockets.js'
