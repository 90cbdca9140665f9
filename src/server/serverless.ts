import { sleep } from '../common/sleep.js'

// Workarounds for serverless runtimes, which stop a request's work once it has a response.

/** Asks the runtime not to stop before some work is done. */
export type WaitUntil = (work: Promise<unknown>) => unknown

const CLEAN_UP_MS = 5000
const LINGER_MS = 1000

/** Gives a handler's `finally` blocks time to run after the client has left. */
export function outliveDisconnect({ signal }: Request, waitUntil: WaitUntil): void {
  signal.addEventListener('abort', () => waitUntil(sleep(CLEAN_UP_MS, undefined)), { once: true })
}

export const IS_WORKERD = globalThis.navigator?.userAgent === 'Cloudflare-Workers'

/**
 * workerd resets the connection of a client that is still sending, which then never sees the error
 * response. So the rest of the body is drained first, for at most `LINGER_MS`.
 */
export async function discardBody({ body }: Request): Promise<void> {
  if (!body || body.locked) return
  const signal = AbortSignal.timeout(LINGER_MS)
  const drained = body.pipeTo(new WritableStream(), { signal }).catch(() => {})
  await Promise.race([drained, sleep(LINGER_MS, undefined)])
}
