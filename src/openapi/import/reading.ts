import { type JsonObject, setMember } from '../../common/json.js'
import type { OpenApiFields } from '../../contract/annotations.js'
import {
  allowsType,
  type JsonSchema,
  type Subschema,
} from '../../schema/json-schema/json-schema.js'
import { nodesAt, placeOf } from '../../schema/json-schema/walk.js'
import { omit, unlessEmpty } from '../export/document/draft.js'
import type { NormalizedDocument } from '../normalize/index.js'
import type { ImportedSchemas } from './schemas/define-schemas.js'
import type { SharedParts } from './shared-parts.js'

/** What the steps that read one operation share. */
export interface Reading {
  readonly document: NormalizedDocument
  readonly schemas: ImportedSchemas
  readonly shared: SharedParts
  readonly int64: boolean | undefined
  /** Reports a problem with the operation. */
  readonly warn: (code: string, message: string) => void
}

/** The fields of an OpenAPI object that were not `read`, to be exported as they are. */
export function otherFields(node: object, read: readonly string[]): OpenApiFields | undefined {
  return unlessEmpty(omit(node, read)) as OpenApiFields | undefined
}

/** The same object without the members that are `undefined`. */
export function compact<T extends object>(record: T): T {
  const kept: JsonObject = {}
  for (const key in record) if (record[key] !== undefined) setMember(kept, key, record[key])
  return kept as T
}

/** Like `compact`, but returns `undefined` if no member is left. */
export const compactUnlessEmpty = <T extends object>(record: T): T | undefined =>
  unlessEmpty(compact(record))

export const asBoolean = (value: unknown): boolean | undefined =>
  typeof value === 'boolean' ? value : undefined

/** Reads a text field, which YAML may have parsed as a number or a boolean. */
export const asText = (value: unknown): string | undefined =>
  value === undefined || typeof value === 'object' ? undefined : String(value)

/** The schemas that describe one value, through references and unions. */
export function nodesOf({ document }: Reading, schema: Subschema | undefined): JsonSchema[] {
  return nodesAt(document as unknown as JsonSchema, [schema])
}

export const isObjectSchema = (node: JsonSchema): boolean =>
  allowsType(node, 'object') || node.properties !== undefined

export const isContainer = (node: JsonSchema): boolean =>
  isObjectSchema(node) || allowsType(node, 'array')

/** Whether a value may be a list of lists or of objects, which no flat style can serialise. */
export function listsContainers(reading: Reading, nodes: readonly JsonSchema[]): boolean {
  return placeOf(nodes, 0).some((item) => nodesOf(reading, item).some(isContainer))
}
