import { checkOptionNames, TenonError } from '../common/error.js'

/** A place in a room's log. A log that was lost or has expired starts anew under another name. */
export interface Position {
  readonly log: string
  /** Counts the log's entries from 1, without holes. */
  readonly seq: number
}

export interface Entry extends Position {
  readonly text: string
}

interface Page {
  /** The position of the newest entry. */
  readonly head: Position
  /** Some of those that directly follow the position asked for. Empty if they are no longer kept. */
  readonly entries: readonly Entry[]
}

interface BrokerListener {
  entry(entry: Entry): void
  /** Told when entries may have gone by unheard. */
  doubt(): void
}

/** Keeps the recent entries of each room, and tells every instance of new ones. */
export interface Broker {
  append(room: string, text: string): Promise<void>
  /** Starts the room's log if there is none, and keeps it from expiring. */
  read(room: string, after?: Position): Promise<Page>
  /** Resolves once new entries are heard, with the function that stops that. */
  listen(room: string, listener: BrokerListener): Promise<() => void>
  close(): Promise<void>
}

/** How much of each room's log a broker keeps. */
export interface BrokerOptions {
  /** How many events of each room are kept for readers who come back. Defaults to 1,000. */
  readonly replay?: number
  /** How long a room that nobody reads or publishes to keeps them. Defaults to 10 minutes. */
  readonly ttlMs?: number
}

/** The most entries in one page. */
export const PAGE_SIZE = 100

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
  const message = `${owner} needs replay and ttlMs as whole numbers, 1 or more.`
  throw new TenonError('INVALID_OPTION', message)
}

export const newLogName = (): string => crypto.randomUUID().slice(-12)

export const idOf = ({ log, seq }: Position): string => `${log}-${seq}`

/** An id that is not one of Tenon's is a place in no log, so its reader is told of a gap. */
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
