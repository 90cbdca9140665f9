import type { Following, RoomReader } from '../contract/realtime/rooms.js'
import type { StreamEvent } from '../contract/realtime/stream.js'
import { MARK_EVENT } from '../wire/stream/frames.js'

/** The event that tells the reader of a stream that some were lost. */
export const GAP_EVENT = 'gap'

/** Backpressure: beyond this many, a stalled reader's events wait in the log. */
const QUEUE_SIZE = 100

/** Yields a room's events for `sse`. It subscribes only while it is being read. */
export async function* roomStream(
  follow: (reader: RoomReader) => Promise<Following>,
  isKnown: (event: string) => boolean,
  signal: AbortSignal,
): AsyncGenerator<StreamEvent> {
  const queue: StreamEvent[] = []
  let wake = (): void => {}
  const push = (event: string, id: string, data: unknown = null): void => {
    queue.push({ event, data, id })
    wake()
  }
  const following = await follow({
    start: (id) => push(MARK_EVENT, id),
    gap: (id) => push(GAP_EVENT, id),
    // A newer instance may publish events that this one has no schema for.
    event: ({ event, data, id }) => (isKnown(event) ? push(event, id, data) : push(MARK_EVENT, id)),
    get full() {
      return queue.length >= QUEUE_SIZE
    },
  })
  // After a disconnect nothing calls `next()`, so the generator may never reach its `finally`.
  const stop = (): void => {
    following.stop()
    wake()
  }
  signal.addEventListener('abort', stop)
  try {
    while (!signal.aborted) {
      const next = queue.shift()
      if (next) yield next
      else {
        await new Promise<void>((resolve) => {
          wake = resolve
          following.resume()
        })
      }
    }
  } finally {
    signal.removeEventListener('abort', stop)
    following.stop()
  }
}
