export { fromZod3 } from '../zod3/from-zod3.js'
export { fromZodios } from './from-zodios.js'
export type { ZodiosDefinition, ZodiosRoutes } from './zodios-types.js'
