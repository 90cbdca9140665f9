import type { ItemStream, StreamState } from '../../contract/realtime/stream.js'
import { ApiError } from '../call/api-error.js'

/** The argument of a stream's `source` function. */
export interface StreamControl {
  /** Aborts when the reader closes the stream or the caller's own signal aborts. */
  readonly signal: AbortSignal
  setState(state: StreamState): void
}

/** Wraps a body's items in an `ItemStream`, with a state, a final value and `close`. */
export function itemStream(
  { response, signal: callerSignal }: { response?: Response; signal?: AbortSignal | undefined },
  source: (control: StreamControl) => AsyncGenerator<unknown, unknown>,
): ItemStream {
  const controller = new AbortController()
  const { signal } = controller
  const listeners = new Set<(state: StreamState) => void>()
  const closed = new ApiError('network', 'The stream was closed before its end.')
  let state: StreamState = 'open'
  let finish: (value: unknown) => void

  function setState(next: StreamState): void {
    if (state === next || state === 'closed') return
    state = next
    for (const listener of listeners) listener(next)
  }

  const onAbort = (): void => controller.abort(callerSignal?.reason)
  const final = new Promise((resolve, reject) => {
    finish = resolve
    signal.addEventListener('abort', () => {
      callerSignal?.removeEventListener('abort', onAbort)
      // It is locked if reading has begun, and then the reader cancels it.
      response?.body?.cancel().catch(() => {})
      reject(signal.reason)
      setState('closed')
    })
  })
  // Most readers never ask for it, and the loop has thrown the same error.
  final.catch(() => {})
  callerSignal?.addEventListener('abort', onAbort)
  if (callerSignal?.aborted) onAbort()

  async function* read(): AsyncGenerator<unknown, unknown> {
    const items = source({ signal, setState })
    try {
      for (;;) {
        signal.throwIfAborted()
        const { done, value } = await items.next()
        signal.throwIfAborted()
        if (done) {
          finish(value)
          return value
        }
        yield value
      }
    } catch (error) {
      controller.abort(error)
      if (signal.reason !== closed) throw signal.reason
      return undefined
    } finally {
      controller.abort(closed)
      await items.return(undefined)
    }
  }
  const iterator = read()

  return {
    [Symbol.asyncIterator]: () => iterator,
    final,
    get state() {
      return state
    },
    onState(listener) {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },
    close: () => controller.abort(closed),
  }
}

/** The chunks of a response. It throws if they break off, or if none comes within `silenceMs`. */
export async function* chunksOf(
  { body }: Response,
  signal: AbortSignal,
  silenceMs?: number,
): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader()
  if (!reader) return
  let cancelled = false
  let timer: ReturnType<typeof setTimeout> | undefined
  const cancel = (): void => {
    cancelled = true
    reader.cancel().catch(() => {})
  }
  signal.addEventListener('abort', cancel)
  try {
    while (!signal.aborted) {
      if (silenceMs) timer = setTimeout(cancel, silenceMs)
      const { done, value } = await reader.read()
      clearTimeout(timer)
      if (cancelled) throw new Error('The server has gone silent')
      if (done) return
      yield value
    }
  } finally {
    clearTimeout(timer)
    signal.removeEventListener('abort', cancel)
    cancel()
  }
}
