import type { JsonSchema } from '../../../schema/json-schema.js'
import { fits, nodesAt } from '../../../schema/walk.js'

/** The defaults of a route's parameters, as JSON. One that is not of its own type is ignored. */
export function defaultsOf(shape: JsonSchema): [name: string, value: unknown][] {
  return Object.entries(shape.properties ?? {}).flatMap(([name, field]) => {
    const value = nodesAt(shape, [field]).find((node) => node.default !== undefined)?.default
    return value !== undefined && fits(shape, field, value) ? [[name, value] as const] : []
  }) as [string, unknown][]
}
