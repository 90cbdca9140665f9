import { member } from '../../common/json.js'
import { valueAtRef } from '../../common/json-pointer.js'
import { tryJson } from '../../common/try-json.js'
import type { OpenApiFields } from '../../contract/annotations.js'
import type { Contract } from '../../contract/contract.js'

export interface Example {
  readonly name?: string
  readonly value: unknown
}

/** What a reference into a contract's components stands for. Anything else is given back. */
export function followRef(contract: Contract, node: unknown): unknown {
  let target = node
  for (let hops = 0; hops < 8 && typeof member(target, '$ref') === 'string'; hops++) {
    target = valueAtRef(contract.openapi, member(target, '$ref') as string)
  }
  return target
}

/** The examples that OpenAPI gives beside a media type, a parameter or a header. */
export function examplesIn(contract: Contract, fields: OpenApiFields | undefined): Example[] {
  const named = Object.entries(fields?.examples ?? {}).map(([name, node]) => {
    const example = followRef(contract, node)
    return { name, value: member(example, 'dataValue') ?? member(example, 'value') }
  })
  return [{ value: fields?.example }, ...named].filter(({ value }) => value !== undefined)
}

/** A value, and what it spells if it is JSON written as text, as many examples are. */
export function readings(value: unknown): unknown[] {
  const spelt = typeof value === 'string' && /^\s*[[{]/.test(value) ? tryJson(value) : undefined
  return spelt === undefined ? [value] : [spelt, value]
}
