import { HEARTBEAT } from '../../wire/stream/frames.js'
import type { Exchange } from '../exchange.js'

/** The text of what a producer gave, and whether it is the stream's last. */
export interface Piece {
  readonly text: string
  readonly last?: boolean
}

/** Cuts a connection on purpose. Its cause has been reported already. */
export class StreamBroken extends Error {}

interface PumpOptions {
  readonly exchange: Exchange
  readonly heartbeatMs: number | undefined
  /** Holds, while the stream is open, a function that cuts it. */
  readonly registry: Set<() => void> | undefined
  /** Ends the producer. It is called once, however the stream ends. */
  stop(): unknown
}

/** A stream that advances only when its reader asks, with a comment to fill each long silence. */
export function pump(
  advance: () => Promise<Piece>,
  { exchange, heartbeatMs, registry, stop }: PumpOptions,
): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder()
  const { signal } = exchange
  let controller: ReadableStreamDefaultController<Uint8Array>
  let heartbeat: ReturnType<typeof setInterval> | undefined
  let ended = false

  function end(): void {
    if (ended) return
    ended = true
    clearInterval(heartbeat)
    signal.removeEventListener('abort', cut)
    registry?.delete(cut)
    stop()
  }

  function cut(): void {
    end()
    exchange.abort()
    controller.error(new StreamBroken())
  }

  function beat(): void {
    // A reader that has stalled is sent nothing more.
    if (controller.desiredSize === 0) controller.enqueue(encoder.encode(HEARTBEAT))
  }

  async function pull(): Promise<void> {
    if (heartbeatMs) heartbeat = setInterval(beat, heartbeatMs)
    try {
      const { text, last } = await advance()
      if (ended) return
      if (text) controller.enqueue(encoder.encode(text))
      if (!last) return
      controller.close()
      end()
    } catch (error) {
      end()
      throw error
    } finally {
      clearInterval(heartbeat)
    }
  }

  return new ReadableStream<Uint8Array>(
    {
      start(given) {
        controller = given
        registry?.add(cut)
        if (heartbeatMs) beat()
        if (signal.aborted) cut()
        else signal.addEventListener('abort', cut)
      },
      pull,
      cancel() {
        end()
        exchange.abort()
      },
    },
    { highWaterMark: 0 },
  )
}
