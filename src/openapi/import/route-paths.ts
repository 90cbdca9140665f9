import { parsePath, type Segment, segmentKey } from '../../contract/path-template.js'
import { METHODS } from '../../contract/route.js'
import { claimName } from '../export/document/names.js'
import type { ListedOperation, Parameter } from '../normalize/index.js'
import type { PathAlias } from '../written.js'

/** Where an operation is served. */
export interface RoutePath {
  readonly path: string
  /** An earlier path that matches the same requests. */
  readonly shadowedBy?: string | undefined
  readonly alias?: PathAlias | undefined
  /** Parameters that only the route has, such as the `action` of `/jobs?action=stop`. */
  readonly added: readonly Parameter[]
  /** Path parameters that only the description has, because some of `added` replace them. */
  readonly replaced: readonly Parameter[]
}

/** Makes a function that returns an operation's route path, or why it cannot be a route. */
export function routePaths(): (operation: ListedOperation) => RoutePath | string {
  const taken = new Map<string, string>()
  return ({ method, path: written, parameters }) => {
    if (!(METHODS as readonly string[]).includes(method)) return 'its method is not a standard one'
    const [, template = '', query = ''] = /^((?:\{[^{}]*\}|[^?#])*)\??([^#]*)/.exec(written) ?? []
    const declared = parameters.filter((parameter) => parameter.in === 'path')
    const { used, added } = plainTemplate(template)
    const rest = declared.find((parameter) => parameter['x-tenon-wildcard'] === true)
    const path = rest ? used.replace(`/{${rest.name}}`, () => `/*${rest.name}`) : used
    const segments = tryToParse(path)
    if (!segments) return 'its path is not a template that can be matched'

    const key = `${method} ${segments.map(segmentKey).join('/')}`
    const shadowedBy = taken.get(key)
    if (!shadowedBy) taken.set(key, written)
    const inQuery = Array.from(new URLSearchParams(query), ([name, value]) => {
      const source = declared.find((parameter) => value === `{${parameter.name}}`)
      const schema = value.includes('{') ? TEXT : { ...TEXT, const: value }
      return standIn({ schema, ...source, name, in: 'query' })
    })
    const isNew = ({ name }: Parameter): boolean =>
      !parameters.some((other) => other.in === 'query' && other.name === name)
    return {
      path,
      shadowedBy,
      alias: used === written ? undefined : { written, used },
      added: [...added, ...inQuery.filter(isNew)],
      replaced: declared.filter(({ name }) => !used.includes(`{${name}}`)),
    }
  }
}

const TEXT = { type: 'string' }

/** A parameter that only the route has. `x-tenon-in-path` keeps it out of an export. */
const standIn = (parameter: Parameter): Parameter => ({
  ...parameter,
  required: true,
  'x-tenon-in-path': true,
})

/** A template in which each parameter has a name of its own, and text between it and the next. */
function plainTemplate(template: string): { used: string; added: Parameter[] } {
  const added: Parameter[] = []
  const names = new Set<string>()
  const used = template
    .replace(/\/{2,}/g, '/')
    // A route would read these as the start of a parameter or a wildcard.
    .replaceAll('/:', '/%3A')
    .replaceAll('/*', '/%2A')
    .replace(/(\{[^{}]+\})+/g, (run) => {
      const name = claimName(names, run.slice(1, -1).replaceAll('}{', '_'))
      if (`{${name}}` !== run) added.push(standIn({ name, in: 'path', schema: TEXT }))
      return `{${name}}`
    })
  return { used, added }
}

function tryToParse(path: string): Segment[] | undefined {
  try {
    return parsePath(path)
  } catch {
    return undefined
  }
}
