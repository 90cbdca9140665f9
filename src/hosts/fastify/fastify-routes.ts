import type { FastifyInstance, RouteHandlerMethod } from 'fastify'
import { parsePath, pathVariants, type Segment } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'

// Fastify only chooses between the app and Tenon. Tenon's router then chooses the route.

/** Registers each route with Fastify, so that precedence and conflicts work as usual. */
export function addRoutes(
  app: FastifyInstance,
  routes: readonly Route[],
  handler: RouteHandlerMethod,
): void {
  const added = new Set<string>()
  for (const { method, path } of routes) {
    if (!app.supportedMethods.includes(method)) app.addHttpMethod(method, { hasBody: true })
    for (const segments of pathVariants(parsePath(path))) {
      const url = `/${segments.map(toFastifySegment).join('/')}`
      const pattern = url.replace(/\/:\w+/g, '/:')
      for (const one of method === 'GET' ? [method, 'HEAD'] : [method]) {
        if (added.has(one + pattern) || url === '/*') continue
        added.add(one + pattern)
        app.route({ method: one, url, handler, exposeHeadRoute: false })
      }
    }
  }
}

/** Converts a segment to Fastify's syntax. One that it cannot express becomes a parameter. */
function toFastifySegment(segment: Segment, index: number): string {
  if (segment.kind === 'wildcard') return '*'
  if (segment.kind === 'param' && /^\w+$/.test(segment.name)) return `:${segment.name}`
  const isPlain = segment.kind === 'literal' && !/[*%]/.test(segment.text)
  return isPlain ? segment.text.replaceAll(':', '::') : `:segment${index}`
}

/**
 * Handles unmatched requests: the paths of server plugins, and methods that need a 405. Fastify
 * allows one wildcard per method, so a constraint makes this one yield to the app's own, whichever
 * is added first.
 */
export function addCatchAll(app: FastifyInstance, handler: RouteHandlerMethod): void {
  let name = 'tenon'
  while (app.hasConstraintStrategy(name)) name += '_'
  const isFree = new Map<string, boolean>()
  app.addConstraintStrategy({
    name,
    storage: () => new Map(),
    deriveConstraint({ method = 'GET' }) {
      if (!isFree.has(method)) {
        isFree.set(method, !app.hasRoute({ method, url: `${app.prefix.replace(/\/$/, '')}/*` }))
      }
      return isFree.get(method) || undefined
    },
  })
  const constraints = { [name]: true }
  app.route({ method: app.supportedMethods, url: '/*', constraints, handler })
}
