import { checkOptionNames, invalidOption } from '../common/error.js'

/** Size and rate limits for one request or socket. */
export interface Limits {
  /** Bytes of a JSON, form or text body, and of the text parts of a multipart body together. */
  readonly bodyBytes: number
  /** Bytes of a multipart or binary body. */
  readonly uploadBytes: number
  /** Levels of nesting in JSON and in field names. */
  readonly depth: number
  /** Fields in a query, a form or a multipart body. */
  readonly fields: number
  /** Validation issues reported. */
  readonly issues: number
  /** Bytes of one message that a socket receives. */
  readonly messageBytes: number
  /** Messages that one connection may send in a second. */
  readonly messagesPerSecond: number
  /** Bytes that may be buffered for a slow client before it is disconnected. */
  readonly unsentBytes: number
  /** Rooms that one connection may ask to be in. */
  readonly rooms: number
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 4 * 2 ** 20,
  uploadBytes: 128 * 2 ** 20,
  depth: 128,
  fields: 10_000,
  issues: 100,
  messageBytes: 2 ** 20,
  messagesPerSecond: 100,
  unsentBytes: 4 * 2 ** 20,
  rooms: 100,
}

/** The limits of a server: those for one request, and one for all requests together. */
export interface ServerLimits extends Limits {
  /** Bytes of memory for all request bodies at once. Past it a request waits, and then gets 503. */
  readonly bodyMemoryBytes: number
}

export const DEFAULT_BODY_MEMORY_BYTES = 134_217_728

/** `others` names the limits that this owner has besides those of a route. */
export function checkLimits(
  owner: string,
  limits: Partial<Limits> = {},
  others: readonly (keyof ServerLimits)[] = [],
): void {
  checkOptionNames(`"limits" of ${owner}`, limits, [...Object.keys(DEFAULT_LIMITS), ...others])
  for (const [name, limit] of Object.entries(limits)) {
    // Every comparison with '1mb', NaN or undefined is false, which would lift the limit.
    if (typeof limit === 'number' && limit >= 0) continue
    throw invalidOption(
      `The limit "${name}" of ${owner} is ${String(limit)}. Give a number, 0 or more.`,
    )
  }
}
