import { createHash } from 'node:crypto'
import type { Description, Location } from '../../description.js'
import type { Side } from '../values/schema-pool.js'

/** A warning is a change that may break a caller, but the descriptions do not prove it. */
export type Level = 'breaking' | 'warning' | 'safe'

/** The sort order of levels: the most severe first. */
const RANKS: Readonly<Record<Level, number>> = { breaking: 0, warning: 1, safe: 2 }

/** A request or a response, with its values as JSON. */
export interface ExampleMessage {
  readonly method?: string
  readonly path?: string
  readonly status?: number
  /** The schemes whose credentials are sent, with their scopes and roles. */
  readonly credentials?: string
  readonly query?: Readonly<Record<string, unknown>>
  readonly headers?: Readonly<Record<string, unknown>>
  readonly cookies?: Readonly<Record<string, unknown>>
  readonly contentType?: string
  readonly body?: unknown
  /** One item of a stream, or one message of a socket. */
  readonly item?: unknown
}

/** A message that one description accepts and the other rejects. */
export interface Example {
  readonly request?: ExampleMessage
  readonly response?: ExampleMessage
  readonly validIn: Side
}

/** One change. */
export interface Finding {
  /** The same for the same change, wherever it is written and whatever else changes. */
  readonly id: string
  readonly rule: string
  readonly level: Level
  /** Such as `GET /users/{id}`. Absent for a change to the API as a whole. */
  readonly operation?: string | undefined
  /** Such as `request body.address.city`. */
  readonly place: string
  readonly message: string
  readonly location?: Location | undefined
  readonly example?: Example | undefined
  /** The reason for which this break was accepted. */
  readonly accepted?: string
}

/** A place in one of the two documents. */
export interface DocumentPosition {
  readonly side: Side
  readonly pointer: string
}

/** A change as a rule reports it. */
export interface Change extends Pick<Finding, 'rule' | 'level' | 'place' | 'example'> {
  /** Appended to `place` to form the message. */
  readonly text: string
  readonly at: DocumentPosition
  /** Replaces `place` in the id, when `place` contains a name that may change freely. */
  readonly key?: string | undefined
}

export type Report = (change: Change) => void

/** An operation's display label, and the stable key that goes into finding ids. */
export interface Subject {
  readonly label?: string
  readonly key: string
}

/** Collects findings. Duplicates, such as one change under two media types, are merged. */
export class Findings {
  readonly #descriptions: Readonly<Record<Side, Description>>
  readonly #byId = new Map<string, Finding>()

  constructor(descriptions: Readonly<Record<Side, Description>>) {
    this.#descriptions = descriptions
  }

  about({ key: subject, label: operation }: Subject): Report {
    return ({ rule, level, place, text, at, example, key = place }) => {
      const hash = createHash('sha256').update([subject, key, text].join('\n'))
      const id = `${rule}:${hash.digest('hex').slice(0, 10)}`
      const earlier = this.#byId.get(id)
      if (earlier && RANKS[earlier.level] <= RANKS[level]) return
      const location = this.#descriptions[at.side].locate(at.pointer)
      const message = `${place} ${text}`
      this.#byId.set(id, { id, rule, level, operation, place, message, location, example })
    }
  }

  /** The most severe first, and otherwise in document order. */
  list(): Finding[] {
    return [...this.#byId.values()].sort((a, b) => RANKS[a.level] - RANKS[b.level])
  }
}
