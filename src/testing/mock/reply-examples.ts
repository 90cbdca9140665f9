import type { RouteExample } from '../../contract/annotations.js'
import type { Media } from '../../contract/body.js'
import { traitsOf } from '../../contract/body-kinds.js'
import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { responseFor } from '../../contract/status.js'
import { shapeOf } from '../../schema/shape.js'
import { carries } from '../../wire/value-kinds.js'
import { type Example, examplesIn, readings } from '../values/examples.js'
import { toNative } from '../values/native.js'
import { passes } from '../values/sample.js'
import { statusesOf } from './outcome.js'

interface ReplyExample extends Example {
  /** The call that it is the reply to. */
  readonly call?: RouteExample
}

interface Place {
  readonly route: Route
  readonly status: number
  readonly media: Media
}

function declaredExamples(contract: Contract, { route, status, media }: Place): ReplyExample[] {
  const ofCalls = Object.entries(route.examples ?? {})
    .filter(([, { response }]) => response?.status === status && response.body !== undefined)
    .map(([name, call]) => ({ name, call, value: call.response?.body }))
  const shape = shapeOf(media.schema, 'input')
  const ofMedia = examplesIn(contract, media.openapi)
  const ofSchema = [shape?.examples ?? [], [shape?.example]].flat().map((value) => ({ value }))
  return [...ofCalls, ...ofMedia, ...ofSchema.filter(({ value }) => value !== undefined)]
}

/** The examples of one response that its schema takes, in order of declaration. */
export async function validExamples(contract: Contract, place: Place): Promise<ReplyExample[]> {
  const { media } = place
  const valid: ReplyExample[] = []
  for (const example of declaredExamples(contract, place)) {
    const isValue = traitsOf(media).holds === 'value'
    for (const json of isValue ? readings(example.value) : [example.value]) {
      const value = toNative(shapeOf(media.schema, 'input'), json)
      if (!carries(media, value) || !(await passes(media.schema, value))) continue
      valid.push({ ...example, value })
      break
    }
  }
  return valid
}

/** The status of each named example of a route's replies. Of two with one name, the lower counts. */
export function exampleStatuses(contract: Contract, route: Route): Map<string, number> {
  const ofCalls = Object.entries(route.examples ?? {}).flatMap(([name, { response }]) =>
    response ? [[name, response.status] as const] : [],
  )
  const ofMedia = statusesOf(route).flatMap((status) =>
    (responseFor(route.responses, status)?.body?.media ?? [])
      .flatMap((media) => examplesIn(contract, media.openapi))
      .flatMap(({ name }) => (name === undefined ? [] : [[name, status] as const])),
  )
  const all = [...ofCalls, ...ofMedia]
  return new Map(all.filter(([name], at) => all.findIndex(([first]) => first === name) === at))
}

/** Whether a call has the path and query parameters that an example was written for. */
export function isExampleOf({ call }: ReplyExample, sent: RouteExample): boolean {
  const stated = (['params', 'query'] as const).flatMap((part) =>
    Object.entries(call?.[part] ?? {}).map(
      ([name, value]) => `${value}` === `${sent[part]?.[name]}`,
    ),
  )
  return stated.length > 0 && stated.every(Boolean)
}
