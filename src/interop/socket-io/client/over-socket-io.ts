import type { io as connect, ManagerOptions } from 'socket.io-client'
import type { ClientPlugin } from '../../../client/client-types.js'
import type { Result } from '../../../contract/call-types.js'
import type { Dial } from '../../../wire/link.js'
import { fromArguments, toArguments } from '../../../wire/socket/emitted.js'
import { NORMAL_CLOSE, type Packet, READY, REPLY } from '../../../wire/socket/packets.js'
import { ERROR_EVENT } from '../../../wire/stream/frames.js'

/** A client plugin that carries sockets over Socket.IO. Pass the `io` of `socket.io-client`. */
export function overSocketIo(
  io: typeof connect,
  options: Partial<ManagerOptions> = {},
): ClientPlugin {
  const dial: Dial = ({ url, hello }, listener) => {
    const auth = { ...JSON.parse(hello).data, query: url.search.slice(1) }
    // Tenon's client reconnects by itself. Socket.IO's would also send what it had held back.
    const socket = io(url.origin + url.pathname, {
      ...options,
      auth,
      forceNew: true,
      reconnection: false,
    })
    const tell = (packet: Packet): void => listener.message(JSON.stringify(packet))
    const answer = ({ ok, status, body }: Result, call?: number): void =>
      tell({ event: ok ? REPLY : ERROR_EVENT, call, status, data: body })

    socket.on('connect', () => tell({ event: READY }))
    socket.on('connect_error', ({ data }: Error & { data?: Result }) =>
      data?.body ? answer(data) : listener.close(),
    )
    socket.on('disconnect', (reason) =>
      listener.close(reason === 'io server disconnect' ? NORMAL_CLOSE : undefined),
    )
    socket.onAny((event, ...values) => tell(fromArguments(event, values)))
    return {
      send(text) {
        const packet: Packet = JSON.parse(text)
        const { event, call } = packet
        const acknowledge = call === undefined ? [] : [(result: Result) => answer(result, call)]
        socket.emit(event, ...toArguments(packet), ...acknowledge)
      },
      close: () => void socket.close(),
    }
  }
  return (call, next) =>
    next(call.route.socket ? { ...call, input: { ...call.input, dial } } : call)
}
