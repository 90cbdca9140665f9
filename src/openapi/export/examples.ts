import type { RouteExample } from '../../contract/annotations.js'
import type { Route } from '../../contract/route.js'
import { type Draft, toJson, unlessEmpty } from './document/draft.js'

/** One part of each of a route's examples, under the same names, so that a reader can pair them. */
export function examplesOf(
  route: Route,
  pick: (example: RouteExample) => unknown,
): Draft | undefined {
  const entries = Object.entries(route.examples ?? {}).flatMap(([name, example]) => {
    const { summary, description } = example
    const value = toJson(pick(example))
    return value === undefined ? [] : [[name, { summary, description, value }]]
  })
  return unlessEmpty(Object.fromEntries(entries))
}
