import type { Warn } from './problems.js'
import type { OpenApiVersion } from './version.js'

/** What the steps of one normalisation share. */
export interface Context {
  /** Keeps a path parameter that is not in its path's template, for tools that must see them all. */
  readonly keepUnusedParameters?: boolean | undefined
  /** The version of the input. */
  readonly version: OpenApiVersion
  readonly warn: Warn
  /** For objects of the output, the pointer in the input that each was made from. */
  readonly origins: Map<unknown, string>
}

/** Where a schema that is being upgraded comes from. */
export interface SchemaSource {
  readonly context: Context
  readonly pointer: string
  /** The schema as it was written, with its subschemas not yet upgraded. */
  readonly written: unknown
}

export const originOf = (node: unknown, context: Context): string => context.origins.get(node) ?? ''

/** Gives a new object the origin of the one that it was made from, and returns it. */
export function derived<Node>(node: Node, from: unknown, context: Context): Node {
  context.origins.set(node, originOf(from, context))
  return node
}

/** Warns of a flaw at a place within a schema. */
export function report(
  source: SchemaSource,
  place: string,
  message: string,
  code = 'WRONG_FORM',
): void {
  source.context.warn(code, `${source.pointer}/${place}`, message)
}
