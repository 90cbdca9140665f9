import { Readable } from 'node:stream'

/** A web stream as a Node stream. Unlike `Readable.fromWeb`, it reads nothing ahead. */
export function toReadable(body: ReadableStream<Uint8Array>): Readable {
  const reader = body.getReader()
  return new Readable({
    highWaterMark: 0,
    read() {
      // Yields to the event loop, or an endless stream to a fast client would starve other work.
      setImmediate(() => {
        reader.read().then(
          (next) => this.push(next.done ? null : next.value),
          (error) => this.destroy(error),
        )
      })
    },
    destroy(error, done) {
      reader.cancel().catch(() => {})
      done(error)
    },
  })
}
