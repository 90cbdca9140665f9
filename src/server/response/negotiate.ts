import type { Body, Media } from '../../contract/body.js'
import type { Route } from '../../contract/route.js'
import { fitsType } from '../../schema/json-schema/fit.js'
import { shapeOf } from '../../schema/shape.js'
import { acceptable } from '../../wire/accept.js'
import { carries } from '../../wire/value-kinds.js'
import { type Failure, refuse } from '../failure.js'
import type { Step } from '../steps.js'

function successBodies(route: Route): (Body | null)[] {
  return Object.entries(route.responses).flatMap(([key, { body }]) =>
    key[0] === '2' ? [body] : [],
  )
}

export function preferredType(route: Route, accept: string | undefined): string | undefined {
  const offered = successBodies(route).flatMap((body) => body?.media ?? [])
  return (acceptable(offered, accept)[0] ?? offered[0])?.mediaType
}

/** For a route with several media types, responds 406 before the handler runs. */
export function acceptStep(route: Route): Step | undefined {
  const bodies = successBodies(route)
  if (!bodies.some((body) => body && body.media.length > 1)) return undefined
  const offered = bodies.flatMap((body) => body?.media ?? [])
  return ({ incoming }) => {
    if (acceptable(offered, incoming.header('accept')).length === 0) throw notAcceptable(offered)
  }
}

/** Of the media types that suit the value, the one that the `Accept` header prefers. */
export function chooseMedia(
  body: Body,
  value: unknown,
  accept: string | undefined,
): Media | undefined {
  const suited = body.media.filter((media) => {
    const shape = shapeOf(media.schema, 'input')
    return carries(media, value) && (!shape || fitsType(shape, shape, value))
  })
  const [best] = acceptable(suited, accept)
  if (!best && suited.length > 0) throw notAcceptable(suited)
  return best
}

function notAcceptable(offered: readonly Media[]): Failure {
  const types = new Set(offered.map((media) => media.mediaType))
  return refuse('NOT_ACCEPTABLE', { detail: `Accept one of: ${[...types].join(', ')}.` })
}
