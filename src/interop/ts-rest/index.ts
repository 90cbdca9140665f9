export { fromZod3 } from '../zod3/from-zod3.js'
export type { TsRestOptions } from './from-ts-rest.js'
export { fromTsRest } from './from-ts-rest.js'
export type { TsRestDefinition, TsRestRoutes } from './ts-rest-types.js'
