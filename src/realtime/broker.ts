import { checkOptionNames, invalidOption } from '../common/error.js'

/** A position in a room's log. A log that was lost or has expired restarts under a new name. */
export interface Position {
  readonly log: string
  /** The entry's sequence number, from 1 and without gaps. */
  readonly seq: number
}

export interface Entry extends Position {
  readonly text: string
}

export interface Page {
  /** The position of the newest entry. */
  readonly head: Position
  /** Up to a page of entries after the requested position. Empty if they have been evicted. */
  readonly entries: readonly Entry[]
}

export interface BrokerListener {
  entry(entry: Entry): void
  /** Called when entries may have been missed, as after a reconnect. */
  doubt(): void
}

/** Stores the recent entries of each room, and notifies every instance of new ones. */
export interface Broker {
  /** An entry from the outbox has an `id`, which is the same each time that it is delivered. */
  append(room: string, text: string, id?: string): Promise<void>
  /** Whether `append` ignores an `id` that the room has had lately. If not, readers may see it twice. */
  readonly dropsRepeats?: boolean
  /** Creates the room's log if there is none, and resets its expiry. */
  read(room: string, after?: Position): Promise<Page>
  /** Resolves once subscribed, with a function that unsubscribes. */
  listen(room: string, listener: BrokerListener): Promise<() => void>
  close(): Promise<void>
}

/** How much of each room's log a broker keeps. */
export interface BrokerOptions {
  /** How many events of each room are kept for readers who reconnect. Defaults to 1,000. */
  readonly replay?: number
  /** How long a room with no readers or publishers keeps its events. Defaults to 10 minutes. */
  readonly ttlMs?: number
}

export const PAGE_SIZE = 100

/** How many ids of a room are remembered. A busy room outruns `replay` before a redelivery comes. */
export const REMEMBERED_IDS = 10_000

/** Adds an id to a set of the latest ones. Returns whether it is new. */
export function remember(ids: Set<string>, id: string): boolean {
  if (ids.has(id)) return false
  if (ids.add(id).size > REMEMBERED_IDS) ids.delete(ids.values().next().value as string)
  return true
}

export function brokerSettings(
  owner: string,
  options: BrokerOptions,
  others: readonly string[] = [],
): Required<BrokerOptions> {
  checkOptionNames(owner, options, ['replay', 'ttlMs', ...others])
  const { replay = 1000, ttlMs = 600_000 } = options
  if ([replay, ttlMs].every((value) => Number.isSafeInteger(value) && value > 0)) {
    return { replay, ttlMs }
  }
  throw invalidOption(`${owner} needs replay and ttlMs as whole numbers, 1 or more.`)
}

export const newLogName = (): string => crypto.randomUUID().slice(-12)

export const idOf = ({ log, seq }: Position): string => `${log}-${seq}`

/** Parses an event id. An unrecognised id matches no log, so its reader gets a `gap` event. */
export function positionOf(id: string): Position {
  const [, log = 'none', seq = 0] = /^(\w{1,32})-(\d{1,15})$/.exec(id) ?? []
  return { log, seq: Number(seq) }
}

/** The listeners of a broker, by room. */
export class RoomListeners extends Map<string, Set<BrokerListener>> {
  add(room: string, listener: BrokerListener): void {
    this.set(room, (this.get(room) ?? new Set()).add(listener))
  }

  remove(room: string, listener: BrokerListener): void {
    const listeners = this.get(room)
    listeners?.delete(listener)
    if (listeners?.size === 0) this.delete(room)
  }
}
