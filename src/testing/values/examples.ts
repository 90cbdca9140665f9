import { member } from '../../common/json.js'
import { followRefs } from '../../common/json-pointer.js'
import { tryJson } from '../../common/try-json.js'
import type { OpenApiFields } from '../../contract/annotations.js'
import type { Contract } from '../../contract/contract.js'

export interface Example {
  readonly name?: string
  readonly value: unknown
}

/** The examples that OpenAPI declares on a media type, a parameter or a header. */
export function examplesIn(contract: Contract, fields: OpenApiFields | undefined): Example[] {
  const named = Object.entries(fields?.examples ?? {}).map(([name, node]) => {
    const example = followRefs(contract.openapi, node)
    return { name, value: member(example, 'dataValue') ?? member(example, 'value') }
  })
  return [{ value: fields?.example }, ...named].filter(({ value }) => value !== undefined)
}

/** A value, and its parsed form if it is JSON written as text, as many examples are. */
export function withParsed(value: unknown): unknown[] {
  const parsed = typeof value === 'string' && /^\s*[[{]/.test(value) ? tryJson(value) : undefined
  return parsed === undefined ? [value] : [parsed, value]
}
