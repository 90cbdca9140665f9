import { invalidContract } from '../../common/error.js'
import { objectOf, scalar } from '../../schema/compose.js'
import type { TenonSchema } from '../../schema/define-schema.js'
import type { Schema } from '../../schema/schema.js'

interface IdTypes {
  /** A whole number from 1 up. */
  integer: number
  uuid: string
  string: string
}

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i

function idSchema(kind: keyof IdTypes): Schema {
  switch (kind) {
    case 'integer':
      return scalar(
        { type: 'integer', minimum: 1 },
        'a positive integer',
        (id) => Number.isSafeInteger(id) && Number(id) > 0,
      )
    case 'uuid':
      return scalar(
        { type: 'string', format: 'uuid' },
        'a UUID',
        (id) => typeof id === 'string' && UUID.test(id),
      )
    case 'string':
      return scalar({ type: 'string' }, 'text', (id) => typeof id === 'string')
    default:
      throw invalidContract(`idParams() does not know "${kind}". Use integer, uuid or string.`)
  }
}

/** A `params` schema for the ids in a path, as in `idParams({ team: 'uuid', id: 'integer' })`. */
export function idParams<const Ids extends Readonly<Record<string, keyof IdTypes>>>(
  ids: Ids,
): TenonSchema<{ -readonly [Name in keyof Ids]: IdTypes[Ids[Name]] }> {
  const fields = Object.entries(ids).map(([name, kind]) => [name, idSchema(kind)])
  return objectOf(Object.fromEntries(fields)) as never
}
