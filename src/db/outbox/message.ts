/** A row of the outbox, as it is delivered. */
export interface Message {
  readonly id: string
  /** What it is and so who delivers it, such as `event:paid`. */
  readonly topic: string
  readonly payload: string
  /** Starts at 1. Attempts that met an outage are not counted. */
  readonly attempt: number
  readonly requestId?: string | null | undefined
  /** Why its last attempt failed, if it did. */
  readonly error?: string | null | undefined
  /** The message during whose delivery this one was made. */
  readonly parentId?: string | undefined
}

/** A message that has not been delivered yet. */
export interface OutboxEntry {
  readonly id: string
  readonly topic: string
  /** `failed` has used up its attempts, and waits for `retryOutbox`. */
  readonly state: 'pending' | 'failed'
  readonly attempts: number
  /** The message of the last error. */
  readonly error: string | undefined
  readonly requestId: string | undefined
  readonly createdAt: Date
}

/** An undelivered message, and its place in the order that they were made. */
export interface Pending extends Pick<Message, 'id' | 'payload'> {
  readonly createdAt: number
  readonly position: number
  /** Its age, if another instance holds it. */
  readonly elsewhereMs: number | null
}
