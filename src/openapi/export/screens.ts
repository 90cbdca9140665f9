import { mapValues } from '../../common/map-values.js'
import { once } from '../../common/once.js'
import type { Route } from '../../contract/route.js'
import { isImported } from '../written.js'
import { type Draft, unlessEmpty } from './document/draft.js'
import { operationIds } from './operation-ids.js'

/** Returns a function from a screen to its operation's fields. Links and actions become `links`. */
export function screenFields(routes: readonly Route[]): (route: Route) => Draft | undefined {
  const ids = once(() => {
    const claim = operationIds(routes)
    return new Map(routes.map((route) => [route.name, claim(route)]))
  })
  // An unknown route name stays as it is, so that lint reports it.
  const idOf = (name: string): string => ids().get(name) ?? name

  return (route) => {
    const { screen } = route
    // An imported screen still has its fields as they were written.
    if (!screen || isImported(route)) return undefined
    const actions = Object.entries(screen.actions ?? {}).map(([name, target]) => [
      Object.hasOwn(screen.links ?? {}, name) ? `${name}Action` : name,
      target,
    ])
    const targets: NonNullable<typeof screen.links> = {
      ...screen.links,
      ...Object.fromEntries(actions),
    }
    const links = mapValues(targets, (target) =>
      typeof target === 'string'
        ? { operationId: idOf(target) }
        : { operationId: idOf(target.to), 'x-event': target.event },
    )
    const interactions = Object.entries(screen.interactions ?? {}).map(
      ([name, { description, event }]) => ({ name, description, 'x-event': event }),
    )
    return {
      'x-screen-id': screen.id,
      'x-screen-const': screen.constant,
      'x-screen-name': screen.name,
      // Always there, as it is what marks the operation as a screen.
      'x-back-navigation': screen.back ?? false,
      'x-event': screen.event,
      'x-interactions': unlessEmpty(interactions),
      ...(unlessEmpty(links) && { responses: { 200: { links } } }),
    }
  }
}
