import { entriesOf, typeOf } from '../../common/json.js'
import { type Case, declaredNames, schemasAt } from '../../sampling/cases.js'
import { spaceOf } from '../../sampling/index.js'
import type { JsonSchema, Subschema } from '../../schema/json-schema/json-schema.js'
import type { Path } from '../../schema/run.js'
import { pathText } from '../verify/generate/draft.js'

/**
 * Why no valid reply could hold what a consumer expects. A consumer names only the fields and the
 * items that it uses, so a missing field is fine, but a field that the contract lacks is not.
 */
export function conflicts(shape: JsonSchema | undefined, expected: unknown, path: Path): string[] {
  if (!shape || expected === undefined) return []
  const space = spaceOf(shape)

  function visit(schemas: readonly Subschema[], value: unknown, path: Path): string[] {
    const name = pathText(path)
    const cases = space.casesOf(schemas)
    const ofType = cases.filter(({ type }) => type === typeOf(value))
    if (cases.length === 0) return [`${name} is not declared.`]
    if (ofType.length === 0) {
      const types = [...new Set(cases.map(({ type }) => type))].join(' or ')
      return [`${name} is expected as ${typeOf(value)}, but is declared as ${types}.`]
    }
    if (typeof value !== 'object' || value === null) {
      const reason = space.errorsOf({ allOf: schemas }, value).at(-1)?.error
      return reason ? [`${name} is expected as a value that breaks its schema: ${reason}`] : []
    }

    const within = (one: Case): string[] =>
      entriesOf(value).flatMap(([key, inner]) => {
        const found = schemasAt(one, key)
        const isUndeclared =
          found.length === 0 && declaredNames(one).size > 0 && !declaredNames(one).has(`${key}`)
        return visit(isUndeclared ? [false] : found, inner, [...path, key])
      })
    // In a union, assume that the alternative with the fewest conflicts was meant.
    return ofType.map(within).sort((a, b) => a.length - b.length)[0] ?? []
  }

  return [...new Set(visit([shape], expected, path))]
}
