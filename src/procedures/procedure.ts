import { checkOptionNames, invalidContract } from '../common/error.js'
import type { Auth } from '../contract/auth.js'
import type { ErrorDefinitions } from '../contract/problem.js'
import type { Routes } from '../contract/tree.js'
import { isSchema, type Schema } from '../schema/schema.js'
import { base } from '../server/handlers/base.js'
import type { Base, Middleware } from '../server/handlers/base-types.js'
import type { AnyCall } from '../server/handlers/handler-types.js'
import type { Principal } from '../server/principal.js'
import type {
  Description,
  ProcedureBuilder,
  ProcedureSettings,
  RestOverride,
} from './builder-types.js'

type Chain = Base<unknown, unknown, Principal, Routes>

/** A procedure as it is at run time. */
export interface Finished extends Description {
  readonly kind: 'query' | 'mutation'
  readonly chain: Chain
  readonly resolve: (call: AnyCall) => unknown
}

/** Starts a procedure, for a server with this `ctx` and `user`. */
export function procedure<Ctx = unknown, User = Principal>(): ProcedureBuilder<
  Ctx,
  Ctx,
  User,
  Record<never, never>
> {
  return builder({}, base()) as never
}

function builder(said: Description, chain: Chain): unknown {
  const withSettings = (added: ProcedureSettings) =>
    builder({ ...said, settings: { ...said.settings, ...added } }, chain)

  function once<Key extends 'input' | 'output' | 'rest'>(key: Key, value: Description[Key]) {
    if (key in said) throw invalidContract(`A procedure has .${key}() twice. Say all in one.`)
    if (value === undefined) throw invalidContract(`.${key}() of a procedure is given undefined.`)
    return builder({ ...said, [key]: value }, chain)
  }

  const finish = (kind: Finished['kind']) => (handler: Finished['resolve']) => {
    if (typeof handler !== 'function') throw invalidContract(`.${kind}() needs a function.`)
    return Object.freeze({
      ...said,
      kind,
      chain,
      resolve: (call) => handler(withInput(call)),
    } satisfies Finished)
  }

  return {
    input(schema: Schema) {
      if (isSchema(schema)) return once('input', schema)
      throw invalidContract('.input() needs a Standard Schema, such as z.object({ … }).')
    },
    output: (schema: Description['output']) => once('output', schema),
    errors: (errors: ErrorDefinitions) =>
      builder({ ...said, errors: { ...said.errors, ...errors } }, chain),
    auth: (auth: Auth) => withSettings({ auth }),
    settings: withSettings,
    rest(override: RestOverride) {
      checkOptionNames('.rest()', override, ['method', 'path', 'status'])
      return once('rest', override)
    },
    use: (wrap: Middleware) =>
      builder(
        said,
        chain.use((call, next) => wrap(withInput(call), next)),
      ),
    guard: (guard: (call: AnyCall) => boolean) =>
      builder(
        said,
        chain.guard((call) => guard(withInput(call))),
      ),
    query: finish('query'),
    mutation: finish('mutation'),
  }
}

/** The pipeline leaves the whole input in the place of the part that carried most of it. */
function withInput(call: AnyCall): AnyCall {
  return Object.assign(call, { input: call.route.body ? call.body : call.query })
}
