import { asList, member } from '../common/json.js'

// The extensions by which a description marks its surface, each with its other spelling.

const OTHER = 'x-micro-contracts-'

/** The fields that say what an API depends on. They are its own affair, and are never published. */
export const DEPENDENCY_FIELDS = ['x-depends-on', `${OTHER}depend-on`]

/** Whether an operation belongs to the published surface. Nothing if neither it nor its path says. */
export function publishedMark(operation: unknown, pathItem?: unknown): boolean | undefined {
  const mark = member(operation, 'x-published') ?? member(operation, `${OTHER}published`)
  return typeof mark === 'boolean' ? mark : pathItem ? publishedMark(pathItem) : undefined
}

/** Whether an object must never be published. Any doubtful spelling of "true" counts. */
export function isInternal(node: unknown): boolean {
  return ['x-internal', `${OTHER}non-exportable`].some((key) =>
    /^(true|yes|1)$/i.test(String(member(node, key))),
  )
}

/** The group and the name that an operation asks for. */
export function serviceMarks(operation: unknown): {
  service: string | undefined
  method: string | undefined
} {
  const [service, method] = ['service', 'method']
    .map((name) => member(operation, OTHER + name))
    .map((mark) => (typeof mark === 'string' && mark ? mark : undefined))
  return { service, method }
}

/** The operations of other modules that an `info` object or an operation depends on. */
export function dependenciesOf(owner: unknown): string[] {
  return DEPENDENCY_FIELDS.flatMap((field) => asList(member(owner, field) ?? [])).map(String)
}
