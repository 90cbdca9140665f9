import type { Limits } from '../../contract/limits.js'
import { appendChunk, concatBytes } from '../bytes.js'
import type { RawField } from '../fields/field-entries.js'
import { parametersOf } from '../header-parameters.js'
import { essence } from '../media-type.js'
import { tooLarge, tooManyFields, Unreadable } from '../unreadable.js'
import { decodeIfEncoded, decodeText } from '../untrusted-text.js'
import { MAX_HEAD_BYTES, malformedMultipart, splitMultipart } from './split-multipart.js'

interface ArrivingPart {
  readonly name: string
  readonly filename: string | undefined
  readonly type: string
  readonly chunks: Uint8Array[]
}

/** The maximum average size of a part's headers, which stay in memory and are slow to parse. */
const MEAN_HEAD_BYTES = 1024

/** Splits a multipart body into fields as it arrives, so that a limit ends the reading at once. */
export async function readMultipart(
  body: AsyncIterable<Uint8Array>,
  contentType: string,
  limits: Limits,
): Promise<RawField[]> {
  const boundary = parametersOf(contentType).get('boundary') ?? ''
  const headLimit = MAX_HEAD_BYTES + MEAN_HEAD_BYTES * limits.fields
  const parts: ArrivingPart[] = []
  let headBytes = 0
  let textBytes = 0
  for await (const piece of splitMultipart(body, boundary)) {
    if (typeof piece === 'string') {
      headBytes += piece.length
      if (headBytes > headLimit) throw tooLarge(headLimit, 'The headers of the parts are')
      if (parts.push(readHead(piece)) > limits.fields) throw tooManyFields(limits.fields)
      continue
    }
    const { chunks, filename } = parts.at(-1) as ArrivingPart
    appendChunk(chunks, piece)
    if (filename === undefined) textBytes += piece.length
    if (textBytes > limits.bodyBytes) throw tooLarge(limits.bodyBytes)
  }
  return parts.flatMap(toField)
}

function readHead(head: string): ArrivingPart {
  const [padding = '', ...folded] = head.split(/\r\n(?![ \t])/)
  const lines = folded.map((line) => line.replaceAll('\r\n', ''))
  const header = (name: string): string =>
    lines.find((line) => line.toLowerCase().startsWith(`${name}:`))?.slice(name.length + 1) ?? ''
  const disposition = parametersOf(header('content-disposition'))
  const name = disposition.get('name')
  if (padding.trim() || name === undefined) throw malformedMultipart()

  const extended = /^utf-8'[^']*'(.*)/i.exec(disposition.get('filename*') ?? '')?.[1]
  const path = extended ? decodeIfEncoded(extended) : disposition.get('filename')
  // Strips directories, since a handler may save the file under this name.
  const filename = path
    ?.split(/[/\\]/)
    .at(-1)
    ?.replace(/^\.\.?$/, '')
  if (/base64|quoted-printable/i.test(header('content-transfer-encoding'))) {
    throw new Unreadable(
      'Send parts without a Content-Transfer-Encoding.',
      'UNSUPPORTED_MEDIA_TYPE',
    )
  }
  return { name, filename, type: header('content-type').trim() || 'text/plain', chunks: [] }
}

function toField({ name, filename, type, chunks }: ArrivingPart): RawField[] {
  // What a browser sends for a file input that was left empty.
  if (filename === '' && chunks.length === 0) return []
  const isText = filename === undefined && essence(type) === 'text/plain'
  const part = { chunks, type, filename: filename && unquote(filename) }
  return [[unquote(name), isText ? decodeText(concatBytes(chunks), type) : part]]
}

/** Undoes the three escapes that the HTML standard puts in names. */
const unquote = (name: string): string => name.replace(/%(22|0D|0A)/g, decodeURIComponent)
