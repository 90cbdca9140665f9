// JSON is written as bytes and decoded once, which is twice as fast as joining its pieces as text.
// A byte past the end of `out` is lost but counted, so that the caller knows what size to try next.

/** Writes a value into `out` from `at`, and returns the position after it, or `REFUSED`. */
export type Put<T = unknown> = (value: T, out: Uint8Array, at: number) => number

export const REFUSED = -1

const QUOTE = 34
const BACKSLASH = 92
const encoder = new TextEncoder()

export const putBytes: Put<Uint8Array> = (bytes, out, at) => {
  for (let index = 0; index < bytes.length; index++) out[at + index] = bytes[index] as number
  return at + bytes.length
}

export const putAscii: Put<string> = (text, out, at) => {
  for (let index = 0; index < text.length; index++) out[at + index] = text.charCodeAt(index)
  return at + text.length
}

/** For text that is JSON already. */
export const putJson: Put<string> = (text, out, at) => {
  const { read, written } = encoder.encodeInto(text, out.subarray(at))
  return at + written + 3 * (text.length - read)
}

export const putString: Put = (value, out, start) => {
  if (typeof value !== 'string') return REFUSED
  let at = start
  out[at++] = QUOTE
  for (let index = 0; index < value.length; index++) {
    const code = value.charCodeAt(index)
    if (code < 32 || code > 126 || code === QUOTE || code === BACKSLASH) {
      return putJson(JSON.stringify(value), out, start)
    }
    out[at++] = code
  }
  out[at++] = QUOTE
  return at
}
