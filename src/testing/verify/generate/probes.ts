import type { Route } from '../../../contract/route.js'
import type { Path } from '../../../schema/run.js'
import { randomEdits } from './arbitraries.js'
import { boundaries } from './boundaries.js'
import { type Draft, type Part, pathText } from './draft.js'
import { mistakes } from './mistakes.js'
import { listSites, type Site } from './sites.js'

/**
 * What a request is meant to be. A server must refuse an `invalid` one and one that is `unauthorised`,
 * and may do as it likes with a `doubtful` one, short of breaking.
 */
type Intent = 'valid' | 'invalid' | 'doubtful' | 'unauthorised'

/** One thing to try, as a change to a request that the server takes. */
export interface Probe {
  readonly intent: Intent
  /** What is odd about it, such as "body.age is below its minimum". */
  readonly says: string
  /** The places that it changes. */
  readonly touches: readonly Path[]
  edit(draft: Draft): Draft
}

/** The request as it is. */
export const PLAIN: Probe = { intent: 'valid', says: '', touches: [], edit: (draft) => draft }

/** A change to the request as a whole. */
export const probeWith = (intent: Intent, says: string, changes: Draft): Probe => ({
  intent,
  says,
  touches: Object.keys(changes).map((key) => [key]),
  edit: (draft) => ({ ...draft, ...changes }),
})

interface Plan {
  readonly route: Route
  readonly parts: readonly Part[]
  readonly seed: number
  /** How many requests there is room for. */
  readonly room: number
}

const RANDOM_PROBES = 25
const RANDOM_PATHS = 8

/** All that is worth trying on a route, in an order that spreads a small budget over every field. */
export function* probesOf({ route, parts, seed, room }: Plan): Generator<Probe> {
  const sites = listSites(parts, room)
  const ofSites = sites.flatMap((site) => [invalidAt(site), boundariesAt(site)])
  yield* inTurns([ofWholeBody(route, sites), ...ofSites, random(sites, seed)])
}

function* inTurns<T>(lists: readonly Iterator<T>[]): Generator<T> {
  const queue = [...lists]
  for (const list of queue) {
    const { done, value } = list.next()
    if (done) continue
    queue.push(list)
    yield value
  }
}

function* invalidAt(site: Site): Generator<Probe> {
  for (const { value, says, isVenial } of mistakes(site)) {
    yield {
      intent: isVenial ? 'doubtful' : 'invalid',
      says: `${pathText(site.path)} ${says}`,
      touches: [site.path],
      edit: (draft) => site.put(draft, value),
    }
  }
}

function* boundariesAt(site: Site): Generator<Probe> {
  for (const value of boundaries(site)) {
    yield { ...PLAIN, touches: [site.path], edit: (draft) => site.put(draft, value) }
  }
}

function* random(sites: readonly Site[], seed: number): Generator<Probe> {
  // With a made-up id in the path, a request would never get as far as its other values.
  const others = sites.filter(({ part }) => part.name !== 'params')
  const lists =
    others.length > 0
      ? randomEdits(others, seed, RANDOM_PROBES)
      : randomEdits(sites, seed, RANDOM_PATHS)
  for (const edits of lists) {
    yield {
      ...PLAIN,
      touches: edits.map(([site]) => site.path),
      edit: (draft) => edits.reduce((edited, [site, value]) => site.put(edited, value), draft),
    }
  }
}

function* ofWholeBody({ body }: Route, sites: readonly Site[]): Generator<Probe> {
  const site = sites.find(({ path }) => path.length === 1)
  if (!body || !site) return
  const isJson = !site.part.isText && site.part.schema !== undefined
  if (isJson) yield probeWith('invalid', 'the body is broken JSON', { rawBody: '{"a":' })
  // A description has an optional body wherever its author forgot to say otherwise.
  const absence = isJson && !body.optional && !site.accepts({}) ? 'invalid' : 'doubtful'
  yield probeWith(absence, 'the body is missing', { body: undefined })
  yield probeWith('doubtful', 'the media type is wrong', { contentType: 'application/x-unknown' })
}
