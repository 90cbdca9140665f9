import type { CompiledQuery } from 'kysely'
import type { PoolClient } from 'pg'

export type Statement = Pick<CompiledQuery, 'sql' | 'parameters'>

/**
 * Several of Tenon's own statements as one script, which takes one round trip. The protocol has no
 * parameters for a script, so their values are written as literals.
 */
export function toScript(statements: readonly Statement[], client: PoolClient): string {
  function literal(value: unknown): string {
    if (value === null) return 'null'
    if (Number.isSafeInteger(value)) return `(${value})`
    // A NUL would end the script early.
    if (typeof value === 'string' && !value.includes('\0')) return client.escapeLiteral(value)
    throw new TypeError('Only whole numbers, and text without a NUL character, can be stored here.')
  }
  return statements
    .map(({ sql, parameters }) => sql.replace(/\$(\d+)/g, (_, at) => literal(parameters[at - 1])))
    .join(';')
}
