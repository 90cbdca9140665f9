import type { Limits } from '../../contract/limits.js'
import { revive } from '../../schema/json-schema/revive.js'
import type { Path, SchemaIssue } from '../../schema/run.js'
import { concatBytes, sizeOf } from '../bytes.js'
import { essence, isJsonType } from '../media-type.js'
import { tooLarge, Unreadable } from '../unreadable.js'
import { decodeText, parseJson } from '../untrusted-text.js'
import type { Entry, Layout, Leaf, Part } from './field-entries.js'
import type { FieldShape } from './field-shape.js'

/** Fields as their schema expects them, and the places whose text was not of the declared type. */
export interface FieldValues {
  readonly value: unknown
  readonly issues: readonly SchemaIssue[]
  /** Whether compiled code has already validated `value`, so that the schema need not run. */
  readonly checked?: boolean
}

export function readFields(
  entries: readonly Entry[],
  layout: Layout,
  multipart = false,
): FieldValues {
  const reader = new FieldReader(layout.limits, multipart)
  return { value: reader.object(entries, layout.shape, []), issues: reader.issues }
}

/** Builds a value from entries, a level at a time. An entry's key at a level is `keys[path.length]`. */
class FieldReader {
  readonly issues: SchemaIssue[] = []
  readonly #limits: Limits
  readonly #multipart: boolean
  /** The total size of the parts read as text, including those sent as files. */
  #textBytes = 0

  constructor(limits: Limits, multipart: boolean) {
    this.#limits = limits
    this.#multipart = multipart
  }

  object(entries: readonly Entry[], declared: FieldShape, path: Path): Record<string, unknown> {
    const groups = groupBy(entries, path.length)
    const shape = declared.isUnion ? declared.narrow((key) => textOf(groups.get(key))) : declared
    const fields: Record<string, unknown> = {}
    for (const [key, group] of groups) {
      const value =
        key === '__proto__' ? undefined : this.#field(group, shape.at(key), [...path, key])
      if (value !== undefined) fields[key] = value
    }
    return withImplied(fields, shape)
  }

  #field(entries: readonly Entry[], shape: FieldShape, path: Path): unknown {
    const [first] = entries
    if (first && entries.length === 1 && first.keys.length <= path.length) {
      return this.#single(first.leaf, shape, path)
    }
    const keys = entries.map((entry) => entry.keys[path.length])
    if (shape.isObject && keys.every(Boolean) && !(shape.isList && keys.every(isPosition))) {
      return this.object(entries, shape, path)
    }
    if ((shape.isList || shape.isUnknown) && keys.every(isPosition))
      return this.#list(entries, shape, path)
    if (shape.isUnknown)
      return this.object(
        entries.filter((_, at) => keys[at]),
        shape,
        path,
      )
    const repeated = keys.every((key) => key === undefined)
    return this.#addIssue(
      path,
      repeated ? 'Expected one value, but got several' : `Expected ${shape.expected}`,
    )
  }

  /** One value that stands alone: the whole field, or the only item of a list. */
  #single(leaf: Leaf, shape: FieldShape, path: Path): unknown {
    if (leaf === '' && !shape.isString && !shape.isUnknown)
      return shape.isNullable ? null : undefined
    if (typeof leaf !== 'string' && 'json' in leaf) return this.#json(leaf.json, shape, path)
    const isItem = shape.isList && !shape.isScalar && !shape.isFile
    if (!isItem || path.length > this.#limits.depth) return this.#leaf(leaf, shape, path)
    const item = this.#single(leaf, shape.at(0), [...path, 0])
    // A JSON part may hold the whole list.
    if (Array.isArray(item) && !shape.at(0).isList) return revive(shape.root, item, shape.nodes)
    return item === undefined ? undefined : [item]
  }

  #list(entries: readonly Entry[], shape: FieldShape, path: Path): unknown[] {
    const level = path.length
    const appended = entries.filter(({ keys }) => !keys[level]).map((entry) => [entry])
    // Positions only order the items, so a huge one allocates nothing.
    const placed = [
      ...groupBy(
        entries.filter(({ keys }) => keys[level]),
        level,
      ),
    ]
      .sort(([a], [b]) => Number(a) - Number(b))
      .map(([, group]) => group)
    const items: unknown[] = []
    for (const group of [...appended, ...placed]) {
      const item = this.#field(group, shape.at(items.length), [...path, items.length])
      if (item !== undefined) items.push(item)
    }
    return items
  }

  #leaf(leaf: string | Part, shape: FieldShape, path: Path): unknown {
    if (typeof leaf !== 'string') return this.#part(leaf, shape, path)
    if (this.#multipart && shape.isObject && !shape.isScalar) return this.#json(leaf, shape, path)
    return shape.read(leaf) ?? this.#addIssue(path, `Expected ${shape.expected}`)
  }

  #part({ chunks, type, filename, stored }: Part, shape: FieldShape, path: Path): unknown {
    const named = filename !== undefined
    // `FormData` gives every Blob a file name, so a JSON part may well have one.
    if (shape.isFile || (named && (shape.isUnknown || !isJsonType(type)))) {
      // A schema would take a File for an object, and read its `name` and `type` as fields.
      if (!shape.isFile && shape.names.size > 0) return this.#addIssue(path, 'Expected an object')
      if (stored) return stored(filename ?? 'blob', essence(type))
      return new File([...chunks] as BlobPart[], filename ?? 'blob', { type: essence(type) })
    }
    this.#textBytes += sizeOf(chunks)
    if (stored || this.#textBytes > this.#limits.bodyBytes) throw tooLarge(this.#limits.bodyBytes)
    const text = decodeText(concatBytes(chunks), type)
    return isJsonType(type) ? this.#json(text, shape, path) : this.#single(text, shape, path)
  }

  #json(text: string, shape: FieldShape, path: Path): unknown {
    try {
      return revive(shape.root, parseJson(text, this.#limits.depth), shape.nodes)
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error
      return this.#addIssue(path, error.message)
    }
  }

  /** The `null` is a placeholder, so that list indexes in other issues stay right. */
  #addIssue(path: Path, message: string): null {
    this.issues.push({ path, message })
    return null
  }
}

/** Depth limits for `withImplied` on a recursive schema. Most such schemas allow `null` instead. */
const IMPLIED_LEVELS = { nullable: 2, other: 8 }

/** An empty list or object cannot be sent as fields, so a missing required one becomes empty. */
function withImplied(
  fields: Record<string, unknown>,
  shape: FieldShape,
  level = 0,
): Record<string, unknown> {
  for (const key of shape.requiredNames()) {
    if (Object.hasOwn(fields, key) || key === '__proto__') continue
    const field = shape.at(key)
    const levels = IMPLIED_LEVELS[field.isNullable ? 'nullable' : 'other']
    if (field.isList) fields[key] = []
    else if (field.isObject && !field.isScalar && level < levels) {
      fields[key] = withImplied({}, field, level + 1)
    }
  }
  return fields
}

const isPosition = (key: string | undefined): boolean => !key || /^\d+$/.test(key)

function textOf(entries: readonly Entry[] | undefined): string | undefined {
  const leaf = entries?.[0]?.leaf
  return typeof leaf === 'string' ? leaf : undefined
}

function groupBy(entries: readonly Entry[], level: number): Map<string, Entry[]> {
  const groups = new Map<string, Entry[]>()
  for (const entry of entries) {
    const key = entry.keys[level] ?? ''
    const group = groups.get(key)
    if (group) group.push(entry)
    else groups.set(key, [entry])
  }
  return groups
}
