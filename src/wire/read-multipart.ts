import type { Limits } from '../contract/limits.js'
import { concatBytes } from './bytes.js'
import { tooLarge, tooManyFields, Unreadable } from './faults.js'
import type { RawField } from './field-entries.js'
import { decodeText } from './untrusted-text.js'

interface ArrivingPart {
  readonly name: string
  readonly filename: string | undefined
  readonly type: string
  readonly chunks: Uint8Array[]
}

/** Splits a multipart body into fields as it arrives, so that a limit ends the reading at once. */
export async function readMultipart(
  body: AsyncIterable<Uint8Array>,
  contentType: string,
  limits: Limits,
): Promise<RawField[]> {
  // Loaded on first use: it needs Node's streams, which a server without uploads can do without.
  const { Busboy } = await import('@fastify/busboy')
  const parts: ArrivingPart[] = []
  let textBytes = 0
  let fault: Unreadable | undefined
  const broken = (): void => {
    fault ??= new Unreadable('The multipart body is not well-formed, or its boundary is missing.')
  }

  let parser: InstanceType<typeof Busboy>
  try {
    // As files, all parts come as bytes. As fields, text would be cut short or mended in silence.
    parser = new Busboy({ headers: { 'content-type': contentType }, isPartAFile: () => true })
  } catch {
    broken()
    throw fault
  }
  const finished = new Promise<void>((resolve) => {
    parser.on('finish', resolve).on('error', () => resolve(broken()))
  })
  parser.on(
    'file',
    (name: string | undefined, stream, filename: string | undefined, _encoding, type) => {
      const chunks: Uint8Array[] = []
      if (name === undefined) broken()
      if (parts.push({ name: name ?? '', filename, type, chunks }) > limits.fields) {
        fault ??= tooManyFields(limits.fields)
      }
      stream.on('error', broken).on('data', (chunk: Uint8Array) => {
        chunks.push(chunk)
        if (filename === undefined) textBytes += chunk.length
        if (textBytes > limits.bodyBytes) fault ??= tooLarge(limits.bodyBytes)
      })
    },
  )

  for await (const chunk of body) {
    await Promise.race([finished, new Promise((resolve) => parser.write(chunk, resolve))])
    if (fault) throw fault
  }
  parser.end()
  await finished
  if (fault) throw fault
  return parts.flatMap(toField)
}

function toField({ name, filename, type, chunks }: ArrivingPart): RawField[] {
  // What a browser sends for a file input that was left empty.
  if (filename === '' && chunks.every((chunk) => chunk.length === 0)) return []
  const isText = filename === undefined && type === 'text/plain'
  const part = { chunks, type, filename: filename && unquote(filename) }
  return [[unquote(name), isText ? decodeText(concatBytes(chunks)) : part]]
}

/** Undoes the three escapes that the HTML standard puts in names. */
const unquote = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent)
