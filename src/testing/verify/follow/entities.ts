import { isObject, type JsonObject } from '../../../common/json.js'
import { percentDecode } from '../../../common/json-pointer.js'
import type { Answered } from './links.js'
import { normalize, nounOf, pathNouns } from './nouns.js'

/** A record on the server, as one of its replies showed it. */
export interface Entity {
  readonly noun: string
  /** Whether this run created it, rather than found it. */
  readonly isOwn: boolean
  readonly fields: JsonObject
  /** The last segment of the `Location` that it was given. */
  readonly locationId?: string | undefined
  /** The ids in the path by which it was reached, by their nouns. */
  readonly parents: ReadonlyMap<string, unknown>
}

const MAX_LISTED = 20

/** The entities that a successful call created or listed. */
export function entitiesIn({ route, draft, reply }: Answered): Entity[] {
  const { params, noun, isItem } = pathNouns(route)
  const parents = new Map(params.map(([name, of]) => [of, draft.params?.[name]]))
  if (route.method === 'PUT' && isItem) {
    return [{ noun, isOwn: reply.status === 201, fields: { ...draft.params }, parents }]
  }
  if (isItem || (route.method !== 'GET' && route.method !== 'POST')) return []

  const records = recordsIn(reply.json)
  const location = /([^/?#]*)\/([^/?#]+)\/?(?:[?#]|$)/.exec(reply.headers.get('location') ?? '')
  // A POST that returns a list is a search.
  if (route.method === 'GET' || (records.length > 1 && reply.status !== 201)) {
    return records.slice(0, MAX_LISTED).map((fields) => ({ noun, isOwn: false, fields, parents }))
  }
  const fields = { ...(isObject(draft.body) && draft.body), ...records[0] }
  const locationId = location?.[2] && percentDecode(location[2])
  const nouns = new Set([noun, location?.[1] ? nounOf(location[1]) : noun])
  return [...nouns].map((one) => ({ noun: one, isOwn: true, fields, locationId, parents }))
}

/** The objects of a reply, taken out of an envelope such as `{ data: […] }`. */
function recordsIn(json: unknown, depth = 0): JsonObject[] {
  if (Array.isArray(json)) return json.filter(isObject)
  if (!isObject(json))
    return typeof json === 'string' || typeof json === 'number' ? [{ id: json }] : []
  if (depth === 2 || Object.keys(json).some((name) => /^(_?id|uuid|slug)$/i.test(name)))
    return [json]
  const inner = Object.values(json)
    .filter((value) => typeof value === 'object')
    .map((value) => recordsIn(value, depth + 1))
    .find((records) => records.length > 0)
  return inner?.map((record) => ({ ...json, ...record })) ?? [json]
}

/** An entity's value for a parameter or a field of this name. */
export function idOf({ noun, fields, locationId }: Entity, name: string): unknown {
  const byName = new Map(Object.entries(fields).map(([key, value]) => [normalize(key), value]))
  const wanted = normalize(name)
  const ending = [...byName.keys()].find((key) => key.length > 1 && wanted.endsWith(key))
  const own = [...byName.keys()].find((key) => /id$/.test(key) && nounOf(key.slice(0, -2)) === noun)
  const others = [ending, 'id', own, 'uuid', 'slug', 'key', 'name'].map(
    (key) => key && byName.get(key),
  )
  return [byName.get(wanted), locationId, ...others].find(
    (value) => typeof value === 'number' || (typeof value === 'string' && value !== ''),
  )
}
