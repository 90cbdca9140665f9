import type { JsonSchema } from '../../../schema/json-schema/json-schema.js'
import { nodesAt } from '../../../schema/json-schema/walk.js'
import { mismatchFinder } from './type-mismatch.js'

/** The defaults of a route's parameters, as JSON. One that is not of its own type is ignored. */
export function defaultsOf(shape: JsonSchema): [name: string, value: unknown][] {
  const findMismatch = mismatchFinder(shape)
  return Object.entries(shape.properties ?? {}).flatMap(([name, field]): [string, unknown][] => {
    const value = nodesAt(shape, [field]).find((node) => node.default !== undefined)?.default
    return value !== undefined && findMismatch(value, field) === undefined ? [[name, value]] : []
  })
}
