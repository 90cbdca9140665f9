import type { Exchange } from '../exchange.js'
import { type HeldBody, SMALL_BODY } from '../held-body.js'
import type { StreamedBody } from '../streamed-body.js'

/** Reads a whole body into memory. Unless it says that it is small, the budget counts it. */
export function readWhole(exchange: Exchange, limit: number): Promise<Uint8Array> {
  const { incoming } = exchange
  return Number(incoming.header('content-length')) <= SMALL_BODY
    ? incoming.read(limit)
    : exchange.hold().read(incoming.chunks(), limit)
}

const NEWLINE = 10

/** Passes a stream of lines on, and counts the unfinished line that its reader has to keep. */
export async function* holdingLines(
  body: StreamedBody,
  held: HeldBody,
): AsyncGenerator<Uint8Array> {
  // No sender can stall a spool, and a transaction should not wait for the budget.
  if (body.isSpooled) return yield* body
  let unfinished = 0
  try {
    for await (const chunk of held.receive(body, Infinity)) {
      yield chunk
      const end = chunk.lastIndexOf(NEWLINE)
      const size = end < 0 ? unfinished + chunk.length : chunk.length - end - 1
      const growth = size - unfinished
      unfinished = size
      await held.add(growth)
    }
  } finally {
    held.add(-unfinished)
  }
}

/** Gives a request's part of the budget back once its handler and its after-hooks have ended. */
export function releaseBody(exchange: Exchange): void {
  const tasks = exchange.afterReply ?? []
  let users = tasks.length + 1
  const leave = (): void => {
    if (--users === 0) exchange.held?.release()
  }
  exchange.afterReply = tasks.map((task) => () => Promise.resolve().then(task).finally(leave))
  // Work that outlives the response may itself leave work behind.
  const leaveAfter = (work: Promise<unknown> | undefined): void => {
    if (!work) leave()
    else
      void work.then(() => leaveAfter(exchange.lingering === work ? undefined : exchange.lingering))
  }
  leaveAfter(exchange.lingering)
}
