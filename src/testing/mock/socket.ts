import { sleep } from '../../common/sleep.js'
import type { Peer } from '../../contract/realtime/socket-types.js'
import type { Route } from '../../contract/route.js'
import type { SocketDescription } from '../../contract/socket.js'
import { createHub } from '../../realtime/hub.js'
import type { Schema } from '../../schema/schema.js'
import type { AnySocketHandlers } from '../../server/socket/session.js'
import { sampleOf } from '../values/sample.js'

/**
 * How a mock serves one connection: it sends each of the server's messages once, answers each call
 * with a made-up reply, and lets the client into any room.
 */
export function mockSocket(route: Route, seed: string, pauseMs: number): AnySocketHandlers {
  const { client, server, rooms } = route.socket as SocketDescription
  const sample = async (name: string, schema: Schema | null | undefined): Promise<unknown> =>
    schema ? sampleOf(schema, `${seed} ${route.name} ${name}`) : undefined
  const hub = rooms && createHub(server)
  const closed = new AbortController()

  async function sendEach(send: (name: string, data: unknown) => unknown): Promise<void> {
    for (const [at, [name, schema]] of Object.entries(server).entries()) {
      if (at > 0) await sleep(pauseMs, closed.signal)
      await send(name, await sample(name, schema))
    }
  }
  /** Not awaited, so that the client's messages are answered meanwhile. */
  const start = (send: (name: string, data: unknown) => unknown): void =>
    void sendEach(send).catch((error) => closed.signal.aborted || console.error(error))

  const replies = Object.entries(client).map(([name, { reply }]) => [
    name,
    () => sample(`reply to ${name}`, reply),
  ])
  return {
    on: Object.fromEntries(replies),
    open: (peer: Peer) => start((name, data) => peer.send(name, data as never)),
    close() {
      closed.abort()
      return hub?.close()
    },
    ...(hub && {
      hub,
      mayJoin: () => true,
      joined: (room) => start((name, data) => hub.publish(room, name, data as never)),
    }),
  }
}
