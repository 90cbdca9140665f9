import { entriesOf, type JsonObject, member } from '../../../common/json.js'
import type { Media } from '../../../contract/body.js'
import { traitsOf } from '../../../contract/body-kinds.js'
import { FIELD_PARTS, type RequestPart } from '../../../contract/field-style.js'
import { paramNames, parsePath } from '../../../contract/path-template.js'
import type { Route } from '../../../contract/route.js'
import type { JsonSchema } from '../../../schema/json-schema/json-schema.js'
import type { Path } from '../../../schema/run.js'
import type { Schema } from '../../../schema/schema.js'
import { shapeOf } from '../../../schema/shape.js'

/** A request before it is encoded. Its values are JSON, in which a file is its text. */
export interface Draft {
  readonly params?: JsonObject
  readonly query?: JsonObject
  readonly headers?: JsonObject
  readonly cookies?: JsonObject
  readonly body?: unknown
  readonly media?: Media | undefined
  /** Sent instead of the encoded body. */
  readonly rawBody?: string
  /** Sent instead of the body's own media type. */
  readonly contentType?: string
  readonly accept?: string
  /** By default, those that the user gave. */
  readonly credentials?: 'none' | 'forged'
}

/** One part of a request that has values. */
export interface Part {
  readonly name: RequestPart
  readonly schema?: Schema | undefined
  readonly shape: JsonSchema
  /** Whether its values travel as text, in which a number and its digits are the same. */
  readonly isText: boolean
}

const ANY_TEXT: JsonSchema = { type: 'string' }

/** The parts of a route's request, with its body in one of its media types. */
export function partsOf(route: Route, media: Media | undefined): Part[] {
  const parts = FIELD_PARTS.flatMap((name): Part[] => {
    const schema = route[name]
    const shape = shapeOf(schema, 'input') ?? (name === 'params' ? textParams(route) : undefined)
    return shape ? [{ name, schema, shape, isText: true }] : []
  })
  if (!media) return parts
  const isText = traitsOf(media).holds !== 'value' && !media.flow
  return [...parts, { name: 'body', schema: media.schema, shape: bodyShape(media), isText }]
}

function textParams({ path }: Route): JsonSchema {
  const required = paramNames(parsePath(path))
  const properties = Object.fromEntries(required.map((name) => [name, ANY_TEXT]))
  return { type: 'object', properties, required }
}

/** A stream is sent as one item, and bytes as a text that stands for them. */
function bodyShape({ kind, schema, flow }: Media): JsonSchema {
  const shape = shapeOf(flow ? flow.items['*']?.schema : schema, 'input')
  const { holds } = traitsOf({ kind })
  if (holds === 'bytes') return { const: 'sample' }
  if (holds === 'string') return shape ?? { type: 'string', minLength: 1 }
  const isVague = !shape || Object.keys(shape).length === 0
  return isVague ? { type: 'object' } : shape
}

export const valueAt = (root: unknown, path: Path): unknown =>
  path.reduce((parent, key) => member(parent, `${key}`), root)

/** A copy with another value at a path. `undefined` takes the property or the item out. */
export function withValue<T>(root: T, [key, ...rest]: Path, value: unknown): T {
  if (key === undefined) return value as T
  const inner = withValue(member(root, `${key}`), rest, value)
  if (Array.isArray(root)) {
    return root.toSpliced(Number(key), 1, ...(inner === undefined ? [] : [inner])) as T
  }
  const { [key]: _, ...others } = Object(root)
  return inner === undefined ? others : { ...root, [key]: inner }
}

/** Every value within a value, with its path, breadth first. */
export function* valuesIn(root: unknown, start: Path): Generator<[Path, unknown]> {
  const queue: [Path, unknown][] = [[start, root]]
  for (const [path, value] of queue) {
    yield [path, value]
    for (const [key, inner] of entriesOf(value)) queue.push([[...path, key], inner])
  }
}

/** Whether a value travels as no text or as nothing, which many servers take for a missing field. */
export const isBlank = (value: unknown): boolean =>
  value === '' || (typeof value === 'object' && Object.keys(value ?? {}).length === 0)

export const hasBlankField = (draft: Draft, parts: readonly Part[]): boolean =>
  parts.some(
    ({ name, isText }) =>
      isText && [...valuesIn(draft[name], [])].slice(1).some(([, value]) => isBlank(value)),
  )

/** A path for messages, the same for every item of a list: `items[].price`. */
export const pathText = (path: Path): string =>
  path.map((key, at) => (typeof key === 'number' ? '[]' : at > 0 ? `.${key}` : key)).join('')
