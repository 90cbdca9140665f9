import { decodeText } from './untrusted-text.js'

/** Decodes a file in UTF-8, or UTF-16 with a byte-order mark. Returns `undefined` for any other. */
export function fileText(bytes: Uint8Array): string | undefined {
  const mark = `${bytes[0]},${bytes[1]}`
  const charset = { '255,254': 'utf-16le', '254,255': 'utf-16be' }[mark] ?? 'utf-8'
  try {
    const text = decodeText(bytes, `;charset=${charset}`)
    // UTF-16 without its mark passes for UTF-8 that is full of NULs.
    return text.includes('\0') ? undefined : text.replace(/^\uFEFF/, '')
  } catch {
    return undefined
  }
}
