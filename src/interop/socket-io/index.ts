export type { SocketIoOptions } from './serve-socket-io.js'
export { serveSocketIo } from './serve-socket-io.js'
