import type { ServerResponse } from 'node:http'
import { setImmediate as nextTurn } from 'node:timers/promises'

/** Sends a body no faster than the client takes it, and cancels it if the client goes away. */
export async function sendStream(
  body: ReadableStream<Uint8Array>,
  res: ServerResponse,
): Promise<void> {
  const reader = body.getReader()
  let resume = (): void => {}
  let gone = false
  const onClose = (): void => {
    gone = true
    reader.cancel().catch(() => {})
    resume()
  }
  res.once('close', onClose).on('drain', () => resume())
  if (hasClosed(res)) onClose()
  // The first chunk may be a long time coming.
  else res.flushHeaders()

  for (let next = await reader.read(); !next.done && !gone; next = await reader.read()) {
    if (res.write(next.value)) continue
    await new Promise<void>((resolve) => {
      resume = resolve
    })
    // A socket that always takes more drains within the same turn, which would starve all others.
    await nextTurn()
  }
  if (!gone) res.end()
}

export function hasClosed(res: { destroyed?: boolean; stream?: { destroyed: boolean } }): boolean {
  return (res.stream ?? res).destroyed === true
}

/** Ends a response so that its client knows it to be incomplete, after what was written before. */
export function breakOff(res: ServerResponse): void {
  // Without an error, HTTP/2 would reset the stream with the code for a normal end.
  setImmediate(() => res.destroy('stream' in res ? new Error('The response broke off') : undefined))
}
