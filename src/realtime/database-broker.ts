import { isUnavailable, unavailable } from '../common/error.js'
import { type Logger, throttledWarn } from '../common/logger.js'
import { once } from '../common/once.js'
import type { DatabaseInternals } from '../db/internals.js'
import { digest } from '../stores/digest.js'
import type { Broker, BrokerOptions } from './broker.js'
import { FORMAT, RoomTables } from './room-tables.js'
import { RoomWatcher } from './room-watcher.js'
import { Turns } from './turns.js'

interface DatabaseBrokerSettings extends Required<BrokerOptions> {
  /** The hub's name. */
  readonly name: string
  readonly logger: Logger
}

/** A broker that every instance with the same database shares. */
export function databaseBroker(
  database: DatabaseInternals,
  settings: DatabaseBrokerSettings,
): Broker {
  const warn = throttledWarn(settings.logger)
  const appending = new Turns()
  let close = (): void => {}
  let isClosed = false

  // Not the application's tables: on SQLite, a reader would wait for any open transaction.
  const start = once(async () => {
    const tables = new RoomTables(await database.independentTables(), settings)
    const watcher = new RoomWatcher(tables, database, warn)
    const pruneMs = Math.min(Math.max(settings.ttlMs, 1000), 60_000)
    const pruning = setInterval(() => prune(tables), pruneMs).unref()
    close = () => {
      clearInterval(pruning)
      watcher.close()
    }
    if (isClosed) close()
    return { tables, watcher }
  })

  async function prune(tables: RoomTables): Promise<void> {
    try {
      for (let hasMore = true; hasMore && !isClosed; ) hasMore = await tables.prune()
    } catch (error) {
      if (!isClosed) warn(error, 'Expired rooms cannot be deleted from the database')
    }
  }

  /** A room's key is a hash, since its name may be of any length and hold any character. */
  async function open(room: string) {
    if (isClosed) throw unavailable('The hub has been closed.')
    return { ...(await start()), key: await digest(JSON.stringify([FORMAT, settings.name, room])) }
  }

  /** The latest outage, which the appends that were waiting behind it share. */
  let outage: { readonly error: unknown } | undefined

  return {
    dropsRepeats: true,
    append(room, text, id) {
      const outageBefore = outage
      return appending.run(room, async () => {
        // Otherwise each would wait for its own timeout, one after another.
        if (outage && outage !== outageBefore) throw outage.error
        const { tables, watcher, key } = await open(room)
        const entry = await tables.append(key, text, id).catch((error) => {
          if (isUnavailable(error)) outage = { error }
          throw error
        })
        if (entry) watcher.offer(key, entry)
      })
    },
    async read(room, after) {
      const { tables, key } = await open(room)
      return tables.read(key, after, settings.replay)
    },
    async listen(room, listener) {
      const { watcher, key } = await open(room)
      return watcher.watch(key, listener)
    },
    async close() {
      await appending.settled()
      isClosed = true
      close()
    },
  }
}
