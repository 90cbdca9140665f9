import { sleep } from '../../common/sleep.js'

/** Passes on a channel's notifications until the returned function is called. */
export type Listen = (channel: string, hear: (payload: string) => void) => () => void

const RECONNECT_MS = 1000
const TIMEOUT_MS = 5000

/** A listener sends no queries, so without pings it would not notice a dead connection. */
const PING_MS = 10_000

/** Listens on a connection of its own, and opens another whenever that is lost. */
export function postgresListener(url: string): Listen {
  /** Throws once the connection is lost. Returns if listening is of no use. */
  async function listenOnce(
    channel: string,
    hear: (payload: string) => void,
    stopped: AbortSignal,
  ): Promise<void> {
    const { default: pg } = await import('pg')
    stopped.throwIfAborted()
    const client = new pg.Client({
      connectionString: url,
      connectionTimeoutMillis: TIMEOUT_MS,
      query_timeout: TIMEOUT_MS,
    })
    const lost = new AbortController()
    const lose = (): void => lost.abort()
    stopped.addEventListener('abort', lose)
    client.on('error', lose).on('end', lose)
    client.on('notification', (notice) => notice.channel === channel && hear(notice.payload ?? ''))
    try {
      await client.connect()
      // A pooler makes up the process id. There, LISTEN would stay on a connection that others go on
      // to use, and PgBouncer would log a warning for each notification.
      const { rows } = await client.query('select pg_backend_pid() as pid')
      if (rows[0].pid !== Object(client).processID) return
      await client.query(`listen ${client.escapeIdentifier(channel)}`)
      for (;;) {
        await sleep(PING_MS, lost.signal)
        await client.query('select 1')
      }
    } finally {
      stopped.removeEventListener('abort', lose)
      client.end().catch(() => {})
    }
  }

  return (channel, hear) => {
    const controller = new AbortController()
    const { signal } = controller
    async function keepListening(): Promise<void> {
      for (;;) {
        try {
          return await listenOnce(channel, hear, signal)
        } catch {
          // An outage shows in the queries of whoever listens, so it is not reported here.
          await sleep(RECONNECT_MS, signal)
        }
      }
    }
    keepListening().catch(() => {})
    return () => controller.abort()
  }
}
