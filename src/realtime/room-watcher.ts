import type { Warn } from '../common/logger.js'
import type { DatabaseInternals } from '../db/internals.js'
import type { BrokerListener, Entry, Position } from './broker.js'
import { CHANNEL, type RoomTables } from './room-tables.js'

/** On PostgreSQL, notifications are quicker, and polling finds what they missed. */
const POLL_MS = { sqlite: 50, postgres: 500 }

interface Watch {
  readonly room: string
  readonly listener: BrokerListener
  /** The last entry that the listener has been told of. */
  cursor: Position
  isBehind: boolean
  isReading: boolean
}

/** Tells one instance's listeners of the entries that any instance adds to their rooms. */
export class RoomWatcher {
  readonly #tables: RoomTables
  readonly #database: DatabaseInternals
  readonly #warn: Warn
  readonly #watches = new Map<string, Set<Watch>>()
  #timer: ReturnType<typeof setTimeout> | undefined
  #stopListening: (() => void) | undefined
  /** The tables' version at which every listener was last seen to be up to date. */
  #version: string | undefined
  #isClosed = false

  constructor(tables: RoomTables, database: DatabaseInternals, warn: Warn) {
    this.#tables = tables
    this.#database = database
    this.#warn = warn
  }

  async watch(room: string, listener: BrokerListener): Promise<() => void> {
    const { head } = await this.#tables.read(room)
    if (this.#isClosed) return () => {}
    const watch = { room, listener, cursor: head, isBehind: false, isReading: false }
    const watches = this.#watches.get(room) ?? new Set()
    this.#watches.set(room, watches.add(watch))
    this.#version = undefined
    this.#stopListening ??= this.#database.listen?.(CHANNEL, (payload) => this.#hear(payload))
    if (!this.#timer) this.#schedulePoll()
    return () => {
      if (watches.delete(watch) && watches.size === 0) this.#watches.delete(room)
    }
  }

  /** Passes on an entry that this instance has added, without reading it back. */
  offer(room: string, entry: Entry): void {
    for (const watch of this.#watches.get(room) ?? []) {
      const isNext = entry.log === watch.cursor.log && entry.seq === watch.cursor.seq + 1
      if (isNext && !watch.isReading) this.#deliver(watch, entry)
      else this.#catchUp(watch)
    }
  }

  close(): void {
    this.#isClosed = true
    this.#watches.clear()
    this.#rest()
  }

  #hear(payload: string): void {
    const [room = '', log, seq] = payload.split(' ')
    for (const watch of this.#watches.get(room) ?? []) {
      if (log !== watch.cursor.log || Number(seq) > watch.cursor.seq) this.#catchUp(watch)
    }
  }

  #schedulePoll(): void {
    this.#timer = setTimeout(async () => {
      if (this.#watches.size === 0) return this.#rest()
      await this.#poll().catch(this.#warnOfOutage)
      if (!this.#isClosed) this.#schedulePoll()
    }, POLL_MS[this.#database.dialect])
    this.#timer.unref?.()
  }

  async #poll(): Promise<void> {
    const version = await this.#tables.version()
    if (version !== undefined && version === this.#version) return
    this.#version = version
    const watches = [...this.#watches.values()].flatMap((some) => [...some])
    const heads = await this.#tables.heads([...this.#watches.keys()])
    for (const watch of watches) {
      if (!isSame(heads.get(watch.room), watch.cursor)) this.#catchUp(watch)
    }
  }

  async #catchUp(watch: Watch): Promise<void> {
    watch.isBehind = true
    if (watch.isReading) return
    watch.isReading = true
    try {
      while (watch.isBehind && this.#watches.get(watch.room)?.has(watch)) {
        watch.isBehind = false
        const { head, entries } = await this.#tables.read(watch.room, watch.cursor)
        for (const entry of entries) this.#deliver(watch, entry)
        if (isSame(head, watch.cursor)) continue
        if (entries.length > 0) watch.isBehind = true
        else {
          watch.cursor = head
          watch.listener.doubt()
        }
      }
    } catch (error) {
      this.#warnOfOutage(error)
    } finally {
      watch.isReading = false
    }
  }

  #deliver(watch: Watch, entry: Entry): void {
    watch.cursor = { log: entry.log, seq: entry.seq }
    watch.listener.entry(entry)
  }

  /** With no reader, there is nothing to poll for, and no reason to hold a connection. */
  #rest(): void {
    clearTimeout(this.#timer)
    this.#stopListening?.()
    this.#timer = undefined
    this.#stopListening = undefined
  }

  /** The next poll tries again. */
  readonly #warnOfOutage = (error: unknown): void => {
    this.#version = undefined
    if (!this.#isClosed) this.#warn(error, 'Rooms cannot be read from the database')
  }
}

const isSame = (one: Position | undefined, other: Position): boolean =>
  one?.log === other.log && one.seq === other.seq
