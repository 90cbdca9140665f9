import { mapValues } from '../../common/map-values.js'
import { type Audience, type Level, levelsOf, narrow } from '../../schema/levels.js'
import type { Schema } from '../../schema/schema.js'
import type { Body, Media } from '../body.js'
import type { Route } from '../route.js'

// How the resources within a route's bodies are found, and replaced by what one audience gets.

function schemasIn({ schema, flow }: Media): (Schema | undefined)[] {
  return [schema, flow?.final, ...Object.values(flow?.items ?? {}).flatMap(schemasIn)]
}

export function bodyLevels(bodies: readonly (Body | null)[]): Level[] {
  return levelsOf(bodies.flatMap((body) => body?.media.flatMap(schemasIn) ?? []))
}

/** The levels by which a route's replies differ. Most routes have none. */
export function replyLevels({ responses }: Pick<Route, 'responses'>): Level[] {
  return bodyLevels(Object.values(responses).map(({ body }) => body))
}

/** The route as it would be if it had been written for this audience alone. */
export function routeFor(route: Route, audience: Audience): Route {
  const narrowed = (media: Media): Media => ({
    ...media,
    schema: narrow(media.schema, audience),
    flow: media.flow && {
      ...media.flow,
      items: mapValues(media.flow.items, narrowed),
      final: narrow(media.flow.final, audience),
    },
  })
  const responses = mapValues(route.responses, (response) => ({
    ...response,
    body: response.body && { ...response.body, media: response.body.media.map(narrowed) },
  }))
  return { ...route, responses }
}
