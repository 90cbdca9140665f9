/** The source of a stream's items. */
export interface Producer {
  next(): Promise<IteratorResult<unknown, unknown>>
  stop(): Promise<void>
}

interface NodeStream extends AsyncIterable<unknown> {
  destroy(): void
}

/**
 * An iterator's `return` is queued behind a pending `next`, which may never settle. So a stream,
 * such as a database cursor or a subscription, is cancelled or destroyed directly.
 */
export function producerOf(source: AsyncIterable<unknown>): Producer {
  if (source instanceof ReadableStream) return webProducer(source)
  if ('pipe' in source && 'destroy' in source) return nodeProducer(source as NodeStream)
  const iterator = source[Symbol.asyncIterator]()
  return {
    next: () => iterator.next(),
    async stop() {
      await iterator.return?.()
    },
  }
}

function webProducer(stream: ReadableStream<unknown>): Producer {
  const reader = stream.getReader()
  return {
    next: () => reader.read() as ReturnType<Producer['next']>,
    // On a failed stream, `cancel` rejects with the error that `next` has already thrown.
    stop: () => reader.cancel().catch(() => {}),
  }
}

function nodeProducer(stream: NodeStream): Producer {
  const iterator = stream[Symbol.asyncIterator]()
  let stopped = false
  return {
    next: () =>
      iterator.next().catch((error) => {
        // Ignores the error that `destroy` causes.
        if (stopped) return { done: true, value: undefined }
        throw error
      }),
    async stop() {
      stopped = true
      stream.destroy()
    },
  }
}
