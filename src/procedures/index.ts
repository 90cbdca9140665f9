export type { Procedure, ProcedureBuilder, ProcedureCall } from './builder-types.js'
export type {
  Collection,
  ProcedureDefinition,
  ProcedureRoutes,
  ProceduresOptions,
} from './collection-types.js'
export { procedure } from './procedure.js'
export { procedures } from './procedures.js'
