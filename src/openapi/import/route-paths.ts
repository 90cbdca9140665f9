import { parsePath, type Segment, segmentKey } from '../../contract/path-template.js'
import { METHODS } from '../../contract/route.js'
import type { ListedOperation, Parameter } from '../normalize/index.js'
import type { PathAlias } from '../written.js'

/** Where an operation is served. */
export interface RoutePath {
  readonly path: string
  /** An earlier path that matches the same requests. */
  readonly shadowedBy?: string | undefined
  readonly alias?: PathAlias | undefined
  /** What a path such as `/jobs?action=stop` says of the query. */
  readonly fixedQuery: readonly Parameter[]
}

/** Gives operations their paths. For one that cannot be a route, it gives the reason. */
export function routePaths(): (operation: ListedOperation) => RoutePath | string {
  const taken = new Map<string, string>()
  return ({ method, path: written, parameters }) => {
    if (!(METHODS as readonly string[]).includes(method)) return 'its method is not a standard one'
    const [, template = '', query = ''] = /^((?:\{[^{}]*\}|[^?#])*)\??([^#]*)/.exec(written) ?? []
    // To a route, these would be the marks of a parameter and of a wildcard.
    const used = template
      .replace(/\/{2,}/g, '/')
      .replace(/(?<=\/)[:*]/g, (mark) => ESCAPES[mark] ?? '')
    const rest = parameters.find((parameter) => parameter['x-tenon-wildcard'] === true)
    const path = rest ? used.replace(`/{${rest.name}}`, () => `/*${rest.name}`) : used

    const segments = tryToParse(path)
    const isInQuery = ({ name, in: location }: Parameter): boolean =>
      location === 'path' && !template.includes(`{${name}}`)
    if (!segments || parameters.some(isInQuery))
      return 'its path is not a template that can be matched'
    const key = `${method} ${segments.map(segmentKey).join('/')}`
    const other = taken.get(key)
    if (!other) taken.set(key, written)
    return {
      path,
      shadowedBy: other,
      alias: used === written ? undefined : { written, used },
      fixedQuery: Array.from(new URLSearchParams(query), fixedParameter),
    }
  }
}

const ESCAPES: Readonly<Record<string, string>> = { ':': '%3A', '*': '%2A' }

function tryToParse(path: string): Segment[] | undefined {
  try {
    return parsePath(path)
  } catch {
    return undefined
  }
}

function fixedParameter([name, value]: [string, string]): Parameter {
  const schema = { type: 'string', const: value }
  return { name, in: 'query', required: true, schema, 'x-tenon-in-path': true }
}
