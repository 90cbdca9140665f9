import { andThen, type MaybePromise } from '../../common/maybe-promise.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Issue } from '../../contract/problem.js'
import type { Route } from '../../contract/route.js'
import { defineSchema } from '../../schema/define-schema.js'
import type { Schema } from '../../schema/schema.js'
import { shapeOf } from '../../schema/shape.js'
import { runOnUntrusted } from '../../schema/untrusted/run-on-untrusted.js'
import { FieldShape } from '../../wire/fields/field-shape.js'
import { type Fields, isContainer } from '../../wire/value-kinds.js'
import type { Exchange } from '../exchange.js'

function unchecked(schema: Schema | undefined): Schema {
  return defineSchema(
    (value) => ({ value }),
    (side) => shapeOf(schema, side) ?? {},
  )
}

/** A copy of the route whose parts are parsed but not validated, since `jointInput` does that. */
export function withoutValidation(route: Route): Route {
  const { params, query, body } = route
  const media = body?.media.map((one) => ({ ...one, schema: unchecked(one.schema) })) ?? []
  return {
    ...route,
    jointInput: undefined,
    params: unchecked(params),
    query: query && unchecked(query),
    body: body && { ...body, media },
  }
}

/** Makes the function that runs a `jointInput`, and leaves its output as the body or the query. */
export function jointCheck(
  route: Route,
  schema: Schema,
): (exchange: Exchange) => MaybePromise<readonly Issue[]> {
  const part = route.body ? 'body' : 'query'
  const inPath = paramNames(parsePath(route.path))
  const { names } = new FieldShape(shapeOf(schema, 'input') ?? {})
  const named = inPath.filter((name) => names.has(name))

  return (exchange) => {
    const sent = exchange[part] === undefined ? {} : exchange[part]
    if (!isContainer(sent) || Array.isArray(sent)) {
      return [{ in: part, path: [], message: 'Expected an object' }]
    }
    const params = exchange.params as Fields
    // A field never replaces a path parameter, even one that is absent or not in the schema.
    const fields = Object.entries(sent).filter(([name]) => !inPath.includes(name))
    const fromPath = Object.entries(params).filter(([name]) => named.includes(name))
    const input = Object.fromEntries([...fields, ...fromPath])
    return andThen(runOnUntrusted(schema, input), (result) => {
      if (!result.issues) exchange[part] = result.value
      return (result.issues ?? []).map((issue) => ({
        in: named.includes(String(issue.path[0])) ? 'params' : part,
        ...issue,
      }))
    })
  }
}
