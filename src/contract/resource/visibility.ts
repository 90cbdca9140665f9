import { mapValues } from '../../common/map-values.js'
import { type Audience, type Level, levelsOf, narrow } from '../../schema/levels.js'
import type { Schema } from '../../schema/schema.js'
import type { Body, Media } from '../body.js'
import type { Route } from '../route.js'

// Finds the resources in a route's bodies, and narrows them to the fields that one audience sees.

function schemasIn({ schema, flow }: Media): (Schema | undefined)[] {
  return [schema, flow?.final, ...Object.values(flow?.items ?? {}).flatMap(schemasIn)]
}

export function bodyLevels(bodies: readonly (Body | null)[]): Level[] {
  return levelsOf(bodies.flatMap((body) => body?.media.flatMap(schemasIn) ?? []))
}

/** The access levels that affect a route's responses. Most routes have none. */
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
