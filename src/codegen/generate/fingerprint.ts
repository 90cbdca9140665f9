import type { Contract } from '../../contract/contract.js'
import { shapeOf } from '../../schema/shape.js'
import { checksum } from '../../sources/stamp.js'
import { listUses } from '../import/catalogue/uses.js'

/** A checksum of data. */
export const hashOf = (...inputs: unknown[]): string =>
  checksum(
    JSON.stringify(inputs, (_key, value) => (typeof value === 'bigint' ? `${value}` : value)),
  )

/** Inputs of generated code that OpenAPI cannot express: names, sockets and Dates. */
export function inputsOutsideOpenApi(contract: Contract): unknown[] {
  const outline = JSON.stringify(contract.routes, function (this: { kind?: unknown }, key, value) {
    const isFreeForm = this.kind === 'route' && (key === 'meta' || key === 'examples')
    return isFreeForm || typeof value === 'bigint' || value?.['~standard'] ? undefined : value
  })
  return [outline, listUses(contract).map(({ schema, side }) => shapeOf(schema, side))]
}
