import { TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import type { SecuritySchemes } from '../../contract/auth.js'
import type { Limits } from '../../contract/limits.js'
import type { Route } from '../../contract/route.js'
import type { SocketDescription } from '../../contract/socket.js'
import type { Link, LinkListener } from '../../wire/link.js'
import { closeCode, HANDSHAKE_MS, HELLO, PROTOCOL } from '../../wire/socket/packets.js'
import type { Exchange } from '../exchange.js'
import { refuse } from '../failure.js'
import type { StreamSupport } from '../response/write-stream.js'
import type { Responder } from '../steps.js'
import type { Incoming, Outgoing, Upgrade } from '../transport.js'
import { Greeting, helloHeaders } from './greeting.js'
import { errorPacket } from './outbox.js'
import { isTooLarge, readPacket } from './read-packet.js'

/** What the sockets of a server share. */
export interface SocketSupport extends StreamSupport {
  readonly security: SecuritySchemes
  readonly limits: Limits
  /** The server's own entry, which a request takes anew once its hello has come. */
  handle(incoming: Incoming): MaybePromise<Outgoing>
  /** Runs a task that a shutdown waits for. */
  later(task: () => unknown, exchange: Exchange): void
}

/** How many frames an eager client may send behind its hello. They wait until it has passed. */
const EARLY_FRAMES = 16

/** What a host needs to know of a socket before it accepts one. */
export function upgradeSettings(route: Route, limits: Limits): Omit<Upgrade, 'open'> {
  const { heartbeatMs } = route.socket as SocketDescription
  return { heartbeatMs, messageBytes: limits.messageBytes }
}

/** Stands before a socket's pipeline. A request whose credentials come in a hello waits for that. */
export function handshake(route: Route, pipeline: Responder, support: SocketSupport): Responder {
  const limits = { ...support.limits, ...route.limits }
  const settings = { ...upgradeSettings(route, limits), protocol: PROTOCOL }
  const allowed = helloHeaders(route, support.security)

  return (exchange) => {
    const { incoming } = exchange
    if (!incoming.upgradable) throw notUpgradable(route, incoming)
    const offered = incoming.header('sec-websocket-protocol')?.split(/[\s,]+/)
    if (incoming instanceof Greeting || !offered?.includes(PROTOCOL)) {
      exchange.makeAbortable()
      return pipeline(exchange)
    }
    const wait = { exchange, greeting: new Greeting(incoming), allowed, limits }
    const open = (link: Link): LinkListener => awaitHello(link, wait, support)
    return { status: 101, headers: {}, body: null, upgrade: { ...settings, open } }
  }
}

function notUpgradable({ name }: Route, incoming: Incoming): Error {
  const isOffered = incoming.header('upgrade')?.toLowerCase() === 'websocket'
  if (!isOffered || !incoming.header('sec-websocket-key')) {
    return refuse('BAD_REQUEST', { detail: 'This is a socket. Connect to it with a WebSocket.' })
  }
  const remedy = 'Use acceptSockets() from tenonkit/node, or withSockets() from tenonkit/web.'
  return new TenonError(
    'SOCKETS_NOT_SERVED',
    `The host does not serve the socket "${name}". ${remedy}`,
  )
}

interface Wait {
  readonly exchange: Exchange
  readonly greeting: Greeting
  readonly allowed: readonly string[]
  readonly limits: Limits
}

function awaitHello(link: Link, wait: Wait, support: SocketSupport): LinkListener {
  const { exchange, greeting, allowed, limits } = wait
  const { resumable, recover, handle } = support
  const timer = setTimeout(() => end(408), HANDSHAKE_MS)
  const cut = (): void => end(503)
  const frames: unknown[] = []
  let session: LinkListener | undefined
  resumable.add(cut)

  function settle(): void {
    clearTimeout(timer)
    resumable.delete(cut)
  }

  function end(status?: number): void {
    settle()
    frames.length = 0
    greeting.abort()
    if (status) link.close(closeCode(status))
  }

  async function admit(first: unknown): Promise<Outgoing> {
    const packet = readPacket(first, limits)
    if (packet instanceof Error) throw packet
    const { event, data } = packet
    if (event !== HELLO) throw refuse('UNAUTHENTICATED', { detail: `Send ${HELLO} first.` })
    greeting.complete(data, allowed)
    return handle(greeting)
  }

  async function greet(first: unknown): Promise<void> {
    const outgoing = await admit(first).catch((error) => recover(error, exchange))
    if (greeting.signal.aborted) return
    if (!outgoing.upgrade) {
      link.send(errorPacket(outgoing))
      return end(outgoing.status)
    }
    settle()
    session = outgoing.upgrade.open(link)
    for (const frame of frames.splice(0).slice(1)) session.message(frame)
  }

  return {
    message(data) {
      if (session) session.message(data)
      else if (greeting.signal.aborted) return
      else if (frames.length > EARLY_FRAMES) end(429)
      else if (isTooLarge(data, limits)) end(413)
      else if (frames.push(data) === 1) greet(data)
    },
    close: () => (session ? session.close() : end()),
  }
}
