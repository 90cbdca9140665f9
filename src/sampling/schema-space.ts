import { type OutputUnit, type Schema, validate } from '@cfworker/json-schema'
import { typeOf, VALUE_TYPES, type ValueType } from '../common/json.js'
import {
  admitsType,
  allowsType,
  type JsonSchema,
  listedValues,
  type Subschema,
  schemaId,
} from '../schema/json-schema/json-schema.js'
import { type Branch, Branches } from './branches.js'
import {
  type Case,
  isUnconstrained,
  notRivals,
  numberRange,
  schemasOf,
  sizeRange,
} from './cases.js'

/** A trie that caches the cases of lists of schemas. It holds the schemas weakly. */
interface Memo {
  cases?: readonly Case[]
  next?: WeakMap<JsonSchema, Memo>
}

/** A range of integers up to this size is handled as the list of them. */
const FEW = 16

/** Answers questions about schemas that share their definitions. A list of schemas means all of them. */
export class SchemaSpace {
  readonly #branches: Branches
  readonly #lookup: Record<string, Schema | boolean>
  readonly #memo: Memo = {}
  /** A count of the work done so far. Searches are bounded by it, so results never depend on timing. */
  effort = 0

  constructor(resolve: (ref: string) => Subschema) {
    this.#branches = new Branches(resolve)
    // With a lazy lookup, the validator need not walk or mutate the definitions beforehand.
    const found: Record<string, Schema | boolean> = Object.create(null)
    const get = (_: unknown, ref: string): Schema | boolean => {
      this.effort++
      found[ref] ??= resolve(ref) as Schema
      return found[ref]
    }
    this.#lookup = new Proxy<typeof found>(found, { get })
  }

  /** Whether a JSON value is valid. */
  accepts(schemas: readonly Subschema[], value: unknown): boolean {
    this.effort += schemas.length
    return schemas.every((schema) => {
      try {
        return validate(value, schema as Schema, '2020-12', this.#lookup).valid
      } catch (error) {
        // A pattern that does not compile rejects nothing.
        return error instanceof SyntaxError
      }
    })
  }

  /** Why a JSON value is not valid, each failure followed by those within it. */
  errorsOf(schema: Subschema, value: unknown): OutputUnit[] {
    if (this.accepts([schema], value)) return []
    return validate(value, schema as Schema, '2020-12', this.#lookup, false).errors
  }

  /** The valid values, split by alternative and by type. Cases that plainly hold none are left out. */
  casesOf(schemas: readonly Subschema[]): readonly Case[] {
    if (schemas.includes(false)) return []
    let memo = this.#memo
    for (const schema of schemas) {
      if (typeof schema === 'boolean') continue
      memo.next ??= new WeakMap()
      memo = memo.next.get(schema) ?? (memo.next.set(schema, {}).get(schema) as Memo)
    }
    memo.cases ??= this.#branches.ofAll(schemas).flatMap((branch) => this.#split(branch))
    return memo.cases
  }

  /** A cache key that is equal for two lists of identical schema objects. */
  keyOf(schemas: readonly Subschema[]): string {
    return [...new Set(schemas.map(schemaId))].join()
  }

  #split(branch: Branch): Case[] {
    this.effort += 1 + branch.parts.length
    const { parts } = branch
    const integer = parts.some((part) => allowsType(part, 'integer') && !allowsType(part, 'number'))
    const isAllowed = (type: ValueType): boolean => parts.every((part) => admitsType(part, type))
    return VALUE_TYPES.filter(isAllowed).flatMap((type) => {
      const one: Case = { ...branch, type, integer: integer && type === 'number' }
      const listed = fewValues(one)
      if (!listed) return this.#isEmpty(one) ? [] : [one]
      const rules = [...schemasOf(one), ...notRivals(one)]
      const values = this.#valid(listed, rules)
      return values.length > 0 ? [{ ...one, values }] : []
    })
  }

  /** The listed values that are valid. Skips the `enum` that they came from, which may be long. */
  #valid(listed: readonly unknown[], rules: readonly Subschema[]): unknown[] {
    const others = rules.map((rule) => {
      if (typeof rule === 'boolean' || rule.enum?.length !== listed.length) return rule
      const { enum: source, ...rest } = rule
      return source.every((value, at) => value === listed[at]) ? rest : rule
    })
    return listed.filter((value) => this.accepts(others, value))
  }

  #isEmpty(one: Case): boolean {
    const { min, max } = one.type === 'number' ? numberRange(one) : sizeRange(one)
    const coversType = (other: Case): boolean =>
      other.type === one.type && (one.integer || !other.integer) && isUnconstrained(other)
    // Descriptions often put a free-form object beside described ones, and still mean those.
    const excluded = one.type === 'object' ? one.nots : [...one.nots, ...one.rivals]
    return min > max || excluded.some((schema) => this.casesOf([schema]).some(coversType))
  }
}

function fewValues(one: Case): readonly unknown[] | undefined {
  const listed = one.parts.map(listedValues).find((values) => values !== undefined)
  if (listed) return listed.filter((value) => typeOf(value) === one.type)
  if (one.type === 'null') return [null]
  if (one.type === 'boolean') return [true, false]
  if (!one.integer) return undefined
  const { min, max } = numberRange(one)
  return max - min < FEW ? Array.from({ length: max - min + 1 }, (_, at) => min + at) : undefined
}
