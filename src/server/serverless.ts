import { sleep } from '../common/sleep.js'

// A serverless runtime ends a request's work with its response. These make up for that.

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
 * workerd resets the connection of a client that is still sending, which then never sees why it was
 * refused. So what is left of a body is thrown away first, for a moment at most.
 */
export async function discardBody({ body }: Request): Promise<void> {
  if (!body || body.locked) return
  const signal = AbortSignal.timeout(LINGER_MS)
  const drained = body.pipeTo(new WritableStream(), { signal }).catch(() => {})
  await Promise.race([drained, sleep(LINGER_MS, undefined)])
}
