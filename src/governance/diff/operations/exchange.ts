import type { ListedOperation } from '../../../openapi/normalize/index.js'
import type { Report } from '../findings/finding.js'
import type { Comparer } from '../values/comparer.js'
import type { Witnesses } from '../values/evidence.js'
import type { Part, Side } from '../values/universe.js'
import type { Message, Reading } from './message.js'

export type Both<T> = Readonly<Record<Side, T>>

export const otherThan = (side: Side): Side => (side === 'base' ? 'revision' : 'base')

export function both<T>(of: (side: Side) => T): Both<T> {
  return { base: of('base'), revision: of('revision') }
}

/** What compares the values of requests, or of responses. */
export interface Tools {
  readonly comparer: Comparer
  readonly witnesses: Witnesses
  /** Whether a sender may use a property that only the receiver declares. */
  readonly literal: boolean
}

/** What the comparisons of all operations share. */
export interface Comparison {
  readonly readings: Both<Reading>
  readonly tools: Readonly<Record<Part, Tools>>
  readonly report: Report
}

/** One operation, before and after. If only one document has it, that version is on both sides. */
export interface Scene extends Comparison {
  readonly operations: Both<ListedOperation>
  /** The document that requests follow. */
  readonly caller: Side
}

/** One request or response, before and after. */
export interface Exchange extends Tools {
  readonly part: Part
  /** Such as `request` or `response 200`. */
  readonly place: string
  readonly messages: Both<Message>
  /**
   * Whose description the sender goes by. Callers stay as they were: they send what the base
   * allows, and are sent what the revision allows.
   */
  readonly sender: Side
  /** What an example begins with. */
  readonly head: { readonly method: string; readonly path: string } | { readonly status: number }
  readonly report: Report
}
