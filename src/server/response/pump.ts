import { HEARTBEAT } from '../../wire/stream/frames.js'
import type { Exchange } from '../exchange.js'

/** The encoded text of one item, and whether it is the stream's last. */
export interface Chunk {
  readonly text: string
  readonly last?: boolean
}

/** Thrown to drop a connection on purpose. The cause has already been reported. */
export class StreamBroken extends Error {}

interface PumpOptions {
  readonly exchange: Exchange
  readonly heartbeatMs: number | undefined
  /** While the stream is open, this holds a function that drops it. */
  readonly registry: Set<() => void> | undefined
  /** Ends the producer. It is called once, however the stream ends. */
  stop(): unknown
  /**
   * Is given a function that ends the stream at once, with this last text or else by dropping it.
   * Returns a function that is called when the stream is over.
   */
  watch(interrupt: (text: string | undefined) => void): (() => void) | undefined
}

/** A pull-based stream that sends a heartbeat comment while it waits for the next item. */
export function pump(
  nextChunk: () => Promise<Chunk>,
  { exchange, heartbeatMs, registry, stop, watch }: PumpOptions,
): ReadableStream<Uint8Array> {
  const encoder = new TextEncoder()
  const { signal } = exchange
  let controller: ReadableStreamDefaultController<Uint8Array>
  let heartbeat: ReturnType<typeof setInterval> | undefined
  let unwatch: (() => void) | undefined
  let ended = false

  function end(): void {
    if (ended) return
    ended = true
    clearInterval(heartbeat)
    signal.removeEventListener('abort', drop)
    registry?.delete(drop)
    unwatch?.()
    stop()
  }

  function drop(): void {
    end()
    exchange.abort()
    controller.error(new StreamBroken())
  }

  function interrupt(text: string | undefined): void {
    if (text === undefined) drop()
    else {
      end()
      controller.enqueue(encoder.encode(text))
      controller.close()
      exchange.abort()
    }
  }

  function beat(): void {
    // Sends no heartbeat to a client that has stopped reading.
    if (controller.desiredSize === 0) controller.enqueue(encoder.encode(HEARTBEAT))
  }

  async function pull(): Promise<void> {
    if (heartbeatMs) heartbeat = setInterval(beat, heartbeatMs)
    try {
      const { text, last } = await nextChunk()
      if (ended) return
      if (text) controller.enqueue(encoder.encode(text))
      if (!last) return
      controller.close()
      end()
    } catch (error) {
      if (ended) return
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
        registry?.add(drop)
        unwatch = watch(interrupt)
        if (heartbeatMs) beat()
        if (signal.aborted) drop()
        else signal.addEventListener('abort', drop)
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
