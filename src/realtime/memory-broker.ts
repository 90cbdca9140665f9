import {
  type Broker,
  type BrokerOptions,
  brokerSettings,
  type Entry,
  newLogName,
  PAGE_SIZE,
  RoomListeners,
  remember,
} from './broker.js'

interface Log {
  readonly name: string
  readonly entries: Map<number, Entry>
  ids?: Set<string>
  seq: number
  usedAt: number
}

/** A broker for one process. It is the default of `createHub`. */
export function memoryBroker(options: BrokerOptions = {}): Broker {
  const { replay, ttlMs } = brokerSettings('memoryBroker()', options)
  /** The least recently used comes first, so that expiry needs no timer. */
  const logs = new Map<string, Log>()
  const listeners = new RoomListeners()

  function use(room: string): Log {
    const now = Date.now()
    for (const [name, { usedAt }] of logs) {
      if (now - usedAt < ttlMs) break
      if (!listeners.has(name)) logs.delete(name)
    }
    const log: Log = logs.get(room) ?? {
      name: newLogName(),
      entries: new Map(),
      seq: 0,
      usedAt: now,
    }
    log.usedAt = now
    logs.delete(room)
    logs.set(room, log)
    return log
  }

  return {
    dropsRepeats: true,
    async append(room, text, id) {
      const log = use(room)
      if (id !== undefined) {
        log.ids ??= new Set()
        if (!remember(log.ids, id)) return
      }
      const entry = { log: log.name, seq: ++log.seq, text }
      log.entries.set(entry.seq, entry).delete(entry.seq - replay)
      for (const listener of listeners.get(room) ?? []) listener.entry(entry)
    },
    async read(room, after) {
      const log = use(room)
      const entries: Entry[] = []
      while (after?.log === log.name && entries.length < PAGE_SIZE) {
        const next = log.entries.get(after.seq + entries.length + 1)
        if (!next) break
        entries.push(next)
      }
      return { head: { log: log.name, seq: log.seq }, entries }
    },
    async listen(room, listener) {
      listeners.add(room, listener)
      return () => listeners.remove(room, listener)
    },
    close: async () => logs.clear(),
  }
}
