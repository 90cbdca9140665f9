import type { Route } from '../route.js'
import type { EventDefinition, EventParam, Screen, ScreenTarget } from '../screen.js'

/** An event in its full form. */
export interface ListedEvent {
  readonly name: string
  readonly type: string
  readonly params: Readonly<Record<string, EventParam>>
}

/** A link or an action. */
export interface ListedTarget {
  readonly name: string
  /** The name of the route that it leads to. */
  readonly to: string
  readonly event: ListedEvent | undefined
}

/** A screen with its shorthands expanded, as plain JSON. */
export interface ListedScreen extends Pick<Screen, 'id' | 'constant' | 'name'> {
  /** The name of its route. */
  readonly route: string
  readonly path: string
  readonly summary: string | undefined
  readonly back: boolean
  readonly event: ListedEvent | undefined
  readonly links: readonly ListedTarget[]
  readonly actions: readonly ListedTarget[]
  readonly interactions: readonly {
    readonly name: string
    readonly description: string | undefined
    readonly event: ListedEvent | undefined
  }[]
}

/** The screens among some routes. */
export const listScreens = (routes: readonly Route[]): ListedScreen[] =>
  routes.filter(({ screen }) => screen).map(describeScreen)

/** Describes a route as a screen. Without `screen`, it has no links, actions or interactions. */
export function describeScreen({ name, path, summary, screen = {} }: Route): ListedScreen {
  return {
    route: name,
    path,
    summary,
    id: screen.id,
    constant: screen.constant,
    name: screen.name,
    back: screen.back ?? false,
    event: eventOf(screen.event, 'screen_view'),
    links: targetsOf(screen.links, 'navigation'),
    actions: targetsOf(screen.actions, 'action'),
    interactions: Object.entries(screen.interactions ?? {}).map(([key, one]) => ({
      name: key,
      description: one.description,
      event: eventOf(one.event, 'interaction'),
    })),
  }
}

function targetsOf(all: Record<string, ScreenTarget> | undefined, type: string): ListedTarget[] {
  return Object.entries(all ?? {}).map(([name, target]) => {
    const { to, event } = typeof target === 'string' ? { to: target, event: undefined } : target
    return { name, to, event: eventOf(event, type) }
  })
}

function eventOf(given: EventDefinition | undefined, type: string): ListedEvent | undefined {
  if (given === undefined) return undefined
  const event = typeof given === 'string' ? { name: given } : given
  return { name: event.name, type: event.type ?? type, params: event.params ?? {} }
}
