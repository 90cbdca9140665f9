export type { TrpcOptions } from './trpc.js'
export { trpc } from './trpc.js'
export type { TrpcErrorShape, TrpcProcedures, TrpcRouter } from './trpc-types.js'
