import { isUtf8 } from 'node:buffer'
import { FileText } from './text.js'

/** Reads UTF-8 and UTF-16, with or without a byte-order mark. Throws for any other encoding. */
export function decode(bytes: Buffer, file: string): FileText {
  const encoding = encodingOf(bytes)
  const fail = (reason: string, before = ''): never => {
    const fault = { code: 'INVALID_ENCODING', reason, remedy: 'Save the file as UTF-8.' }
    throw new FileText(file, before).error(fault, before.length)
  }
  if (encoding === 'utf-32') return fail('The file is in UTF-32.')
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    // Decoding and encoding again changes nothing up to the first bad byte.
    const fixed = Buffer.from(bytes.toString())
    const offset = bytes.findIndex((byte, index) => byte !== fixed[index])
    const reason = `The file is not UTF-8 from here on. It may be in a legacy code page such as Windows-1252, which cannot be detected reliably.`
    return fail(reason, bytes.toString('utf8', 0, offset))
  }
  try {
    const text =
      encoding === 'utf-8'
        ? bytes.toString()
        : new TextDecoder(encoding, { fatal: true }).decode(bytes)
    return new FileText(file, text.replace(/^\uFEFF+/, ''))
  } catch {
    return fail('The file starts as UTF-16, but is cut short or damaged.')
  }
}

/** Without a byte-order mark, zero bytes show the encoding: JSON and YAML start in ASCII. */
function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4)
  if (/^(fffe0000|0000feff|000000..|..000000)/.test(start)) return 'utf-32'
  if (/^(fffe|..00)/.test(start)) return 'utf-16le'
  return /^(feff|00)/.test(start) ? 'utf-16be' : 'utf-8'
}
