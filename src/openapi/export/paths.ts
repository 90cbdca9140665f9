import { paramNames, parsePath, pathVariants, type Segment } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { isImported, type PathAlias } from '../written.js'
import { type Draft, isDraft, withFields } from './document/draft.js'
import { operationIds } from './operation-ids.js'
import type { PathInDocument } from './parameters.js'

type WriteOperation = (route: Route, path: PathInDocument, operationId: string) => Draft

/** The Paths Object, in order of declaration. `given` is `contract.openapi.paths`. */
export function pathsOf(routes: readonly Route[], given: unknown, write: WriteOperation): Draft {
  const items = new Map<string, Draft>()
  // OpenAPI counts templates that differ only in their parameters' names as one path.
  const firstByPattern = new Map<string, string>()
  const idOf = operationIds(routes)

  function templateFor(own: string, method: string): string {
    const shared = firstByPattern.get(patternOf(own)) ?? own
    firstByPattern.set(patternOf(own), shared)
    // `/:id` and `/*rest` are one pattern to OpenAPI, yet may each have the same method.
    let template = items.get(shared)?.[method] ? own : shared
    while (items.get(template)?.[method]) template = template.replace(/\}(\/?)$/, '_}$1')
    return template
  }

  for (const route of routes) {
    const all = parsePath(route.path)
    const method = route.method.toLowerCase()
    for (const segments of pathVariants(all)) {
      const own = `/${segments.map(spell).join('/')}`
      const slash = route.path.endsWith('/') && segments.length > 0 ? '/' : ''
      const template = isImported(route) ? own + slash : templateFor(own + slash, method)
      const id = idOf(route, paramNames(all.slice(segments.length))[0])
      const operation = write(route, { segments, names: paramNames(parsePath(template)) }, id)
      const key = asWritten(template, route)
      items.set(key, { ...items.get(key), [method]: operation })
    }
  }

  const additions = Object.entries(isDraft(given) ? given : {}).map(([own, fields]) => [
    items.has(own) ? own : (firstByPattern.get(patternOf(own)) ?? own),
    fields,
  ])
  return withFields(Object.fromEntries(items), Object.fromEntries(additions))
}

/** An imported path that no route can have, such as `/jobs?action=stop`, is restored. */
function asWritten(template: string, route: Route): string {
  const alias = route.meta.pathAlias as PathAlias | undefined
  if (!alias || !template.endsWith(alias.used)) return template
  return template.slice(0, -alias.used.length) + alias.written
}

export function spell(segment: Segment): string {
  if (segment.kind === 'literal') return segment.text
  if (segment.kind !== 'mixed') return `{${segment.name}}`
  return (
    segment.texts[0] + segment.names.map((name, at) => `{${name}}${segment.texts[at + 1]}`).join('')
  )
}

/** The same for two paths that differ only in the names of their parameters. */
export function patternOf(template: string): string {
  return template.replace(/\{[^{}]+\}/g, '{}')
}
