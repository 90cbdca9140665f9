import { concatBytes } from '../bytes.js'
import { Unreadable } from '../unreadable.js'

// Written on plain bytes, because parsers that need Node's streams cannot be bundled for Workers.

export const MAX_HEAD_BYTES = 16_384

/** RFC 2046 allows 70. This many bytes are held back from every chunk and searched again. */
const MAX_BOUNDARY_LENGTH = 256

const DASH = 45

const encode = (text: string): Uint8Array => new TextEncoder().encode(text)

export function malformedMultipart(): Unreadable {
  return new Unreadable('The multipart body is not well-formed, or its boundary is missing.')
}

/** Yields each part as it arrives: first its header lines as text, then its content in chunks. */
export async function* splitMultipart(
  body: AsyncIterable<Uint8Array>,
  boundary: string,
): AsyncGenerator<string | Uint8Array> {
  if (!boundary || boundary.length > MAX_BOUNDARY_LENGTH) throw malformedMultipart()
  const delimiter = new Needle(`\r\n--${boundary}`)
  const blankLine = new Needle('\r\n\r\n')
  let place = 'preamble' as 'preamble' | 'head' | 'content' | 'epilogue'
  // The first delimiter need not have a line break before it.
  let pending = encode('\r\n')
  let searched = 0

  for await (const chunk of body) {
    if (place === 'epilogue') continue
    pending = concatBytes([pending, chunk])
    for (;;) {
      if (place === 'head' && pending[0] === DASH && pending[1] === DASH) {
        place = 'epilogue'
        break
      }
      const needle = place === 'head' ? blankLine : delimiter
      const at = needle.findIn(pending, searched)
      // Without a match, the last bytes may still be the start of one.
      const end = at < 0 ? Math.max(0, pending.length - needle.length + 1) : at
      if (place === 'head') {
        if (end > MAX_HEAD_BYTES) throw malformedMultipart()
        searched = at < 0 ? end : 0
        if (at < 0) break
        yield new TextDecoder().decode(pending.subarray(0, end))
      } else if (place === 'content' && end > 0) {
        yield pending.subarray(0, end)
      }
      pending = pending.subarray(at < 0 ? end : end + needle.length)
      if (at < 0) break
      place = place === 'head' ? 'content' : 'head'
    }
  }
  if (place !== 'epilogue') throw malformedMultipart()
}

/** Boyer-Moore-Horspool byte search, which skips most of a file's bytes. */
class Needle {
  readonly length: number
  readonly #bytes: Uint8Array
  readonly #steps: Uint32Array

  constructor(text: string) {
    this.#bytes = encode(text)
    this.length = this.#bytes.length
    this.#steps = new Uint32Array(256).fill(this.length)
    this.#bytes.subarray(0, -1).forEach((byte, index) => {
      this.#steps[byte] = this.length - 1 - index
    })
  }

  findIn(haystack: Uint8Array, from: number): number {
    const { length } = this
    for (let at = from; at + length <= haystack.length; ) {
      let matched = 0
      while (matched < length && haystack[at + matched] === this.#bytes[matched]) matched++
      if (matched === length) return at
      at += this.#steps[haystack[at + length - 1] as number] as number
    }
    return -1
  }
}
