import { connect } from 'node:net'
import type { Client, PoolClient } from 'pg'

const CANCEL_REQUEST = 80_877_102

/** If a cancellation has had no effect by then, the connection is closed. */
const GRACE_MS = 1000

/**
 * Sends the protocol's CancelRequest. Unlike `pg_cancel_backend`, it needs no connection from the
 * pool, and reaches the right server process through PgBouncer.
 */
export function cancelQuery(pooled: PoolClient): void {
  const client = pooled as unknown as Client & { processID: number; secretKey: number }
  const { host, port, processID, secretKey } = client
  const request = Buffer.alloc(16)
  for (const [index, value] of [16, CANCEL_REQUEST, processID, secretKey].entries()) {
    request.writeInt32BE(value, index * 4)
  }
  const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host)
  socket.on('error', () => {}).end(request)
  setTimeout(() => {
    socket.destroy()
    client.end().catch(() => {})
  }, GRACE_MS).unref()
}
