import { asList, member } from '../common/json.js'

// Reads the extensions that mark what is published. Each also has an `x-micro-contracts-` name.

const MICRO_CONTRACTS = 'x-micro-contracts-'

/** The fields that say what an API depends on. They are internal, and are never published. */
export const DEPENDENCY_FIELDS = ['x-depends-on', `${MICRO_CONTRACTS}depend-on`]

/** Whether an operation is published. Undefined if it and its path are unmarked. */
export function publishedMark(operation: unknown, pathItem?: unknown): boolean | undefined {
  const mark = member(operation, 'x-published') ?? member(operation, `${MICRO_CONTRACTS}published`)
  return typeof mark === 'boolean' ? mark : pathItem ? publishedMark(pathItem) : undefined
}

/** Whether an object must never be published. To be safe, "yes" and "1" count as true. */
export function isInternal(node: unknown): boolean {
  return ['x-internal', `${MICRO_CONTRACTS}non-exportable`].some((key) =>
    /^(true|yes|1)$/i.test(String(member(node, key))),
  )
}

/** The group and the name that an operation asks for. */
export function serviceMarks(operation: unknown): {
  service: string | undefined
  method: string | undefined
} {
  const [service, method] = ['service', 'method']
    .map((name) => member(operation, MICRO_CONTRACTS + name))
    .map((mark) => (typeof mark === 'string' && mark ? mark : undefined))
  return { service, method }
}

/** The operations of other modules that an `info` object or an operation depends on. */
export function dependenciesOf(owner: unknown): string[] {
  return DEPENDENCY_FIELDS.flatMap((field) => asList(member(owner, field) ?? [])).map(String)
}
