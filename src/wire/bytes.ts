import { tooLarge, truncatedBody } from './unreadable.js'

export const sizeOf = (chunks: readonly Uint8Array[]): number =>
  chunks.reduce((size, chunk) => size + chunk.length, 0)

export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0] as Uint8Array
  const bytes = new Uint8Array(sizeOf(chunks))
  let offset = 0
  for (const chunk of chunks) {
    bytes.set(chunk, offset)
    offset += chunk.length
  }
  return bytes
}

/** Each chunk has a few hundred bytes of memory overhead. */
const SMALL_CHUNK = 1024

/** Appends a chunk. Small ones are merged, since the sender controls how many there are. */
export function appendChunk(chunks: Uint8Array[], chunk: Uint8Array): void {
  const last = chunks.at(-1)
  if (!last || last.length + chunk.length > SMALL_CHUNK) chunks.push(chunk)
  else chunks[chunks.length - 1] = concatBytes([last, chunk])
}

/** Passes chunks on until their sum is past the limit, then throws. */
export async function* limitBytes(
  chunks: AsyncIterable<Uint8Array>,
  limit: number,
): AsyncGenerator<Uint8Array> {
  let size = 0
  for await (const chunk of chunks) {
    size += chunk.length
    if (size > limit) throw tooLarge(limit)
    yield chunk
  }
}

export async function collect(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array[]> {
  const all: Uint8Array[] = []
  for await (const chunk of chunks) appendChunk(all, chunk)
  return all
}

/** The chunks of a request's body. */
export async function* readChunks(
  body: ReadableStream<Uint8Array> | null,
): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader()
  if (!reader) return
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value
  } catch {
    throw truncatedBody()
  } finally {
    // Not cancelled: some hosts would then drop the connection before the error is sent.
    reader.releaseLock()
  }
}

/** A stream that asks its source for a chunk only when its reader does. */
export function toStream(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]()
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await iterator.next()
        if (done) controller.close()
        else controller.enqueue(value)
      },
      async cancel() {
        await iterator.return?.()
      },
    },
    { highWaterMark: 0 },
  )
}

const [COMMA, BRACKET, BRACE] = [44, 91, 123]

/** Estimates the memory of parsed JSON: `{},` is 3 bytes as text and 64 or more as a value. */
export function parsedSize(json: Uint8Array): number {
  let size = json.length
  for (let at = 0; at < json.length; at++) {
    const byte = json[at]
    if (byte === COMMA) size += 16
    else if (byte === BRACKET || byte === BRACE) size += 56
  }
  return size
}
