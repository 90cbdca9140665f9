import type { Route } from '../../contract/route.js'
import type { Routes } from '../../contract/tree.js'
import { serviceMarks } from '../marks.js'
import { Identifiers, type NameRules } from './identifiers.js'

/** `then` would make a client look like a promise, and every object has the others already. */
const RULES: NameRules = {
  style: 'camel',
  fallback: 'operation',
  reserved: ['then', ...Object.getOwnPropertyNames(Object.prototype)],
}

/** Groups routes by their service or first tag, and names them by their method or operationId. */
export function routeTree(routes: readonly Route[]): Routes {
  const byTag = new Map<string | undefined, Route[]>()
  for (const route of routes) {
    const tag = serviceMarks(route.openapi).service ?? route.tags[0]
    if (!byTag.get(tag)?.push(route)) byTag.set(tag, [route])
  }
  const top = new Identifiers(RULES)
  const groups = [...byTag].flatMap(([tag, members]) =>
    tag === undefined ? [] : [[top.claim(tag), named(members, new Identifiers(RULES))]],
  )
  return { ...named(byTag.get(undefined) ?? [], top), ...Object.fromEntries(groups) }
}

function named(routes: readonly Route[], scope: Identifiers): Routes {
  const names = scope.claimAll(
    routes.map(
      (route) => serviceMarks(route.openapi).method ?? route.operationId ?? describe(route),
    ),
  )
  return Object.fromEntries(routes.map((route, index) => [names[index], route]))
}

/** `GET /pets/{id}` reads as "get pets by id". */
function describe({ method, path }: Route): string {
  return `${method.toLowerCase()} ${path.replaceAll('{', ' by ')}`
}
