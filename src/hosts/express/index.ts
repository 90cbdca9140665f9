export type { ExpressMiddleware, ExpressOptions } from './to-express.js'
export { toExpress } from './to-express.js'
