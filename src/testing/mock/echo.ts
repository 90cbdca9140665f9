import { isObject, type JsonObject } from '../../common/json.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import type { Schema } from '../../schema/schema.js'
import type { AnyCall } from '../../server/handlers/handler-types.js'
import { convertLike } from '../values/native.js'
import { passes } from '../values/sample.js'

/**
 * Copies the request's values into the same-named fields of a generated object, as far as its schema
 * allows: `GET /users/7` returns user 7, and a new user has the name that was sent.
 */
export async function echo(made: unknown, schema: Schema, call: AnyCall): Promise<unknown> {
  if (!isObject(made)) return made
  const sent = { ...(isObject(call.body) && call.body), ...call.params, ...ownId(call) }
  const shared = Object.entries(sent)
    .filter(([name]) => Object.hasOwn(made, name))
    .map(([name, value]) => [name, convertLike(made[name], value)] as const)
  if (shared.length === 0) return made

  const whole = { ...made, ...Object.fromEntries(shared) }
  if (await passes(schema, whole)) return whole
  let echoed = made
  for (const [name, value] of shared) {
    const next: JsonObject = { ...echoed, [name]: value }
    if (await passes(schema, next)) echoed = next
  }
  return echoed
}

const idParams = new WeakMap<Route, string | undefined>()

/** In a path that ends in `{petId}`, that parameter is the `id` of the returned object. */
function ownId({ route, params }: AnyCall): JsonObject {
  if (!idParams.has(route)) {
    const name = paramNames(parsePath(route.path).slice(-1)).find((one) => /id$/i.test(one))
    idParams.set(route, name)
  }
  const name = idParams.get(route)
  return name && params[name] !== undefined ? { id: params[name] } : {}
}
