import type { RouteExample } from '../../contract/annotations.js'
import type { Media } from '../../contract/body.js'
import { traitsOf } from '../../contract/body-kinds.js'
import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { responseFor } from '../../contract/status.js'
import { shapeOf } from '../../schema/shape.js'
import { carries } from '../../wire/value-kinds.js'
import { type Example, examplesIn, withParsed } from '../values/examples.js'
import { toNative } from '../values/native.js'
import { firstValid } from '../values/sample.js'
import { statusesOf } from './outcome.js'

interface ReplyExample extends Example {
  /** The call that it is the reply to. */
  readonly call?: RouteExample
}

/** One media type of one of a route's responses. */
export interface ReplyBody {
  readonly route: Route
  readonly status: number
  readonly media: Media
}

/** The examples of one response that its schema accepts, in order of declaration. */
export async function validExamples(contract: Contract, body: ReplyBody): Promise<ReplyExample[]> {
  const { route, status, media } = body
  const ofCalls = Object.entries(route.examples ?? {})
    .filter(([, { response }]) => response?.status === status)
    .map(([name, call]) => ({ name, call, value: call.response?.body }))
  const shape = shapeOf(media.schema, 'input')
  const ofSchema = [shape?.examples ?? [], [shape?.example]].flat().map((value) => ({ value }))
  const declared = [...ofCalls, ...examplesIn(contract, media.openapi), ...ofSchema]

  const valid: ReplyExample[] = []
  for (const example of declared.filter(({ value }) => value !== undefined)) {
    const forms = traitsOf(media).holds === 'value' ? withParsed(example.value) : [example.value]
    const values = forms.map((json) => toNative(shape, json)).filter((one) => carries(media, one))
    const value = await firstValid(media.schema, values)
    if (value !== undefined) valid.push({ ...example, value })
  }
  return valid
}

/** The status of each named example of a route's replies. If a name is repeated, the first wins. */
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
