import { randomToken } from '../../common/random-token.js'
import { writeJson } from '../../common/write-json.js'
import { type Body, bodyOf, type FormOptions } from '../../contract/body.js'
import type { Route } from '../../contract/route.js'
import type { Input, Output, Schema } from '../../schema/schema.js'
import { type Declared, writePairs } from '../fields/write-fields.js'
import { isContainer } from '../value-kinds.js'

/** A `multipart/form-data` body: text fields, and files at any depth. */
export function multipart<S extends Schema>(
  schema: S,
  options?: FormOptions,
): Body<Input<S>, Output<S>> {
  function write(fields: object, headers: Headers, { shapes }: Route): Blob {
    const boundary = randomToken()
    headers.set('content-type', `${headers.get('content-type')}; boundary=${boundary}`)
    return writeMultipart(fields, { ...options, schema, shapes }, boundary)
  }
  return bodyOf([
    { ...options, kind: 'multipart', mediaType: 'multipart/form-data', schema, write },
  ])
}

const holdsFile = (value: unknown): boolean =>
  value instanceof Blob || (isContainer(value) && Object.values(value).some(holdsFile))

/** Whether a value is sent as one part: a file, or an object without files (as JSON). */
const whole = (value: unknown): boolean =>
  value instanceof Blob || (isContainer(value) && !Array.isArray(value) && !holdsFile(value))

const quote = (name: string): string =>
  `"${name.replace(/["\r\n]/g, encodeURIComponent).replaceAll('\\', '\\\\')}"`

/**
 * Writes a multipart body. `FormData` will not do: it rewrites line breaks in text, and it cannot
 * give a part a media type without making it a file.
 */
function writeMultipart(fields: object, declared: Declared, boundary: string): Blob {
  const pairs = writePairs(fields, { ...declared, escape: String, whole })
  const chunks = pairs.flatMap(([name, value]) => {
    let head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`
    let type = declared.styles?.[name]?.contentType
    if (value instanceof Blob) {
      head += `; filename=${quote((value as Partial<File>).name || 'blob')}`
      type = value.type || type || 'application/octet-stream'
    } else if (typeof value === 'object') {
      type = 'application/json'
    }
    const content = isContainer(value) ? writeJson(value) : (value as string | Blob)
    return [head, type ? `\r\nContent-Type: ${type}` : '', '\r\n\r\n', content, '\r\n']
  })
  return new Blob([...chunks, `--${boundary}--\r\n`])
}
