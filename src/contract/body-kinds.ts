/** The kinds of body that are sent item by item. */
export type StreamKind = 'sse' | 'ndjson'

/** How a body is encoded. Add one here, and the compiler lists every place that must handle it. */
export type BodyKind = 'json' | 'form' | 'multipart' | 'text' | 'binary' | StreamKind

interface BodyTraits {
  /**
   * What the handler and the caller see: any `value` that a schema describes, `fields` that travel
   * as text, a `string`, `bytes`, or a stream of plain `items` or of named `events`.
   */
  readonly holds: 'value' | 'fields' | 'string' | 'bytes' | 'items' | 'events'
  /** Set if it can travel in one direction only. */
  readonly only?: 'request' | 'response'
  /** Whether a request is bounded by `limits.uploadBytes`, in place of `limits.bodyBytes`. */
  readonly isUpload?: true
}

const TRAITS = {
  json: { holds: 'value' },
  form: { holds: 'fields', only: 'request' },
  multipart: { holds: 'fields', only: 'request', isUpload: true },
  text: { holds: 'string' },
  binary: { holds: 'bytes', isUpload: true },
  sse: { holds: 'events', only: 'response' },
  ndjson: { holds: 'items', isUpload: true },
} as const satisfies Record<BodyKind, BodyTraits>

/** The properties of a body kind, for code that does not read or write the bytes itself. */
export const traitsOf = ({ kind }: { readonly kind: BodyKind }): BodyTraits => TRAITS[kind]

/** The kinds that can travel in this direction only. */
export type KindsOnlyIn<Direction> = {
  [Kind in BodyKind]: (typeof TRAITS)[Kind] extends { only: Direction } ? Kind : never
}[BodyKind]
