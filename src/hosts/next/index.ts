export type { NextHandler, NextOptions } from './to-next.js'
export { toNext } from './to-next.js'
