import type { CompiledQuery } from 'kysely'

export type Statement = Pick<CompiledQuery, 'sql' | 'parameters'>

/**
 * Several of Tenon's own statements as one script, which takes one round trip. The protocol has no
 * parameters for a script, so their values are written as literals.
 */
export function toScript(statements: readonly Statement[]): string {
  return statements
    .map(({ sql, parameters }) => sql.replace(/\$(\d+)/g, (_, at) => literal(parameters[at - 1])))
    .join(';')
}

function literal(value: unknown): string {
  if (value === null) return 'null'
  if (Number.isSafeInteger(value)) return `(${value})`
  // A NUL would end the script early.
  if (typeof value !== 'string' || value.includes('\0')) {
    throw new TypeError('Only whole numbers, and text without a NUL character, can be stored here.')
  }
  // An escape string reads the same whatever `standard_conforming_strings` is set to.
  return ` E'${value.replace(/['\\]/g, '$&$&')}'`
}
