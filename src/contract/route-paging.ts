import { checkOptionNames } from '../common/error.js'
import { nodesAt, placeOf } from '../schema/json-schema/walk.js'
import type { Schema, Side } from '../schema/schema.js'
import { shapeOf } from '../schema/shape.js'
import type { Paging, Route } from './route.js'

/** The keys in a dotted path. The empty path is the value itself. */
export const fieldPath = (path: string): string[] => (path ? path.split('.') : [])

/** How a route is paged: as it declares, or else by the fields of `cursorQuery` or `offsetQuery`. */
export function pagingOf(route: Route): Paging | undefined {
  const inQuery = (name: string): boolean => declares(route.query, 'input', name) === true
  const inReply = (path: string): boolean => declares(pageOf(route), 'output', path) !== false
  if (route.paging) return route.paging
  if (inQuery('cursor') && inReply('nextCursor')) return { cursor: 'cursor' }
  return inQuery('offset') && inReply('items') ? { offset: 'offset' } : undefined
}

/** Returns what is wrong with `paging`. A misspelt field would end every list after one page. */
export function pagingMistake(route: Route): string | undefined {
  if (route.paging === undefined) return undefined
  const { in: part = 'query', cursor, offset, ...paths } = { ...route.paging }
  const replyOptions = cursor === undefined ? ['items', 'total'] : ['items', 'next', 'previous']
  const field = cursor ?? offset
  if (typeof field !== 'string' || (cursor && offset) || (part !== 'query' && part !== 'body')) {
    return 'needs either "cursor" or "offset" in "paging", naming a field "in" its query or body.'
  }
  checkOptionNames(`"paging" of route "${route.name}"`, paths, replyOptions)

  const request = part === 'body' ? route.body?.media[0]?.schema : route.query
  if (!request || declares(request, 'input', field) === false) {
    return `is paged by "${field}", which its ${part} does not have. Add it, or correct "paging".`
  }
  const needed = { ...(cursor ? { next: 'nextCursor' } : { items: 'items' }), ...paths }
  const missing = Object.entries(needed).find(
    ([, path]) => typeof path !== 'string' || declares(pageOf(route), 'output', path) === false,
  )
  return (
    missing &&
    `has no "${missing[1]}" in its reply. Name the field with "${missing[0]}" in "paging".`
  )
}

function pageOf({ responses }: Route): Schema | undefined {
  const success = Object.keys(responses).find((status) => status.startsWith('2'))
  return responses[success ?? 'default']?.body?.media[0]?.schema
}

/** Whether a schema has a field at a path, or `undefined` if its JSON Schema does not say. */
function declares(schema: Schema | undefined, side: Side, path: string): boolean | undefined {
  const root = shapeOf(schema, side)
  // The shapes of a generated client name only the fields that hold Dates and the like.
  if (!root || schema?.['~standard'].vendor === 'tenon-types') return undefined
  let nodes = nodesAt(root, [root])
  for (const name of fieldPath(path)) {
    if (!nodes.some(({ properties = {} }) => Object.hasOwn(properties, name))) {
      return nodes.some(({ properties, type }) => properties || type === 'array')
        ? false
        : undefined
    }
    nodes = nodesAt(root, placeOf(nodes, name))
  }
  return true
}
