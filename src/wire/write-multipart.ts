import type { Media } from '../contract/body.js'
import { writeJson } from './json.js'
import { isContainer } from './value-kinds.js'
import { writePairs } from './write-fields.js'

const holdsFile = (value: unknown): boolean =>
  value instanceof Blob || (isContainer(value) && Object.values(value).some(holdsFile))

/** Files travel whole, and so do objects without files, as JSON. */
const whole = (value: unknown): boolean =>
  value instanceof Blob || (isContainer(value) && !Array.isArray(value) && !holdsFile(value))

const quote = (name: string): string =>
  `"${name.replace(/["\r\n]/g, encodeURIComponent).replaceAll('\\', '\\\\')}"`

/**
 * Writes a multipart body. `FormData` will not do: it rewrites line breaks in text, and it cannot
 * give a part a media type without making it a file.
 */
export function writeMultipart(fields: object, { schema, styles }: Media, boundary: string): Blob {
  const pairs = writePairs(fields, { schema, styles, escape: String, whole })
  const chunks = pairs.flatMap(([name, value]) => {
    let head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(name)}`
    let type = styles?.[name]?.contentType
    if (value instanceof Blob) {
      head += `; filename=${quote((value as Partial<File>).name || 'blob')}`
      type = value.type || 'application/octet-stream'
    } else if (typeof value === 'object') {
      type = 'application/json'
    }
    const content = isContainer(value) ? writeJson(value) : (value as string | Blob)
    return [head, type ? `\r\nContent-Type: ${type}` : '', '\r\n\r\n', content, '\r\n']
  })
  return new Blob([...chunks, `--${boundary}--\r\n`])
}
