import { refName } from '../openapi/written.js'
import type { JsonSchema, Subschema } from '../schema/json-schema/json-schema.js'

/** An `if` with its `then` and `else`. */
interface Condition extends JsonSchema {
  readonly if: Subschema
}

/** One way to satisfy a schema, with references followed and an alternative of each union chosen. */
export interface Branch {
  /** All of these hold. None has a keyword that applies another schema to the same value. */
  readonly parts: readonly JsonSchema[]
  /** None of these holds. */
  readonly nots: readonly Subschema[]
  /** The other alternatives of a `oneOf`, none of which may hold. */
  readonly rivals: readonly Subschema[]
  readonly conditions: readonly Condition[]
  /** These hold too, but can only be validated against, not reasoned about. */
  readonly opaque: readonly JsonSchema[]
  /** The definition that the chosen alternative refers to. */
  readonly name?: string | undefined
  /** Whether it comes from an `anyOf`, whose other alternatives may match as well. */
  readonly overlaps?: boolean | undefined
}

const ANYTHING: Branch = { parts: [], nots: [], rivals: [], conditions: [], opaque: [] }

/** Combining unions multiplies branches. Past this, a union is deferred until a value is made. */
const MAX_BRANCHES = 400

/** Expands schemas into branches, and caches the result for each schema. */
export class Branches {
  readonly #resolve: (ref: string) => Subschema
  readonly #known = new WeakMap<JsonSchema, readonly Branch[]>()

  constructor(resolve: (ref: string) => Subschema) {
    this.#resolve = resolve
  }

  /** The ways to satisfy all of the schemas at once. */
  ofAll(schemas: readonly Subschema[]): readonly Branch[] {
    let branches: readonly Branch[] = [ANYTHING]
    for (const schema of schemas) branches = combine(branches, this.#of(schema), schema)
    return branches
  }

  #of(schema: Subschema): readonly Branch[] {
    if (typeof schema === 'boolean') return schema ? [ANYTHING] : []
    let branches = this.#known.get(schema)
    if (!branches) {
      // A schema that includes itself adds nothing the second time.
      this.#known.set(schema, [ANYTHING])
      branches = this.#expand(schema)
      this.#known.set(schema, branches)
    }
    return branches
  }

  #expand(schema: JsonSchema): readonly Branch[] {
    const { $ref, allOf = [], anyOf, oneOf } = schema
    const included = this.ofAll($ref ? [this.#resolve($ref), ...allOf] : allOf)
    let branches = combine([ownBranch(schema)], included, true)
    if (anyOf) {
      const arms = anyOf.flatMap((arm) => this.#ofArm(arm, { overlaps: true }))
      branches = combine(branches, arms, { anyOf })
    }
    if (oneOf) {
      const arms = oneOf.flatMap((arm, at) => {
        const rivals = oneOf.filter((_, other) => other !== at)
        return this.#ofArm(arm, { rivals })
      })
      branches = combine(branches, arms, { oneOf })
    }
    const hasUnevaluated = 'unevaluatedProperties' in schema || 'unevaluatedItems' in schema
    return hasUnevaluated ? branches.map((branch) => withUnevaluated(branch, schema)) : branches
  }

  #ofArm(arm: Subschema, marks: Partial<Branch>): Branch[] {
    const branches = this.#of(arm)
    const ref = typeof arm === 'object' && branches.length === 1 ? arm.$ref : undefined
    return branches.map((branch) =>
      join(branch, { ...ANYTHING, ...marks, name: ref && refName(String(ref)) }),
    )
  }
}

const when = (condition: Subschema, then: Subschema | undefined): Condition => ({
  if: condition,
  then,
})

function ownBranch(schema: JsonSchema): Branch {
  const { $ref, allOf, anyOf, oneOf, not, if: test, then, else: otherwise, ...rest } = schema
  const { dependentRequired, dependentSchemas, unevaluatedItems, unevaluatedProperties, ...own } =
    rest
  const dependents = [
    ...Object.entries(dependentSchemas ?? {}),
    ...Object.entries<string[]>(Object(dependentRequired)).map(
      ([key, required]) => [key, { required }] as const,
    ),
  ]
  const conditions = dependents.map(([key, inner]) =>
    when({ type: 'object', required: [key] }, inner),
  )
  if (test !== undefined) conditions.push({ ...when(test as Subschema, then), else: otherwise })
  const parts = Object.keys(own).length > 0 ? [own] : []
  return { ...ANYTHING, parts, conditions, nots: not === undefined ? [] : [not as Subschema] }
}

function combine(
  left: readonly Branch[],
  right: readonly Branch[],
  source: Subschema,
): readonly Branch[] {
  if (left.length > 1 && right.length > 1 && left.length * right.length > MAX_BRANCHES) {
    const later = { ...ANYTHING, conditions: [when(true, source)] }
    return left.map((branch) => join(branch, later))
  }
  return left.flatMap((one) => right.map((other) => join(one, other)))
}

function join(one: Branch, other: Branch): Branch {
  if (one === ANYTHING) return other
  if (other === ANYTHING) return one
  const both = <T>(a: readonly T[], b: readonly T[]): readonly T[] =>
    a.length === 0 ? b : b.length === 0 ? a : [...new Set([...a, ...b])]
  return {
    parts: both(one.parts, other.parts),
    nots: both(one.nots, other.nots),
    rivals: both(one.rivals, other.rivals),
    conditions: both(one.conditions, other.conditions),
    opaque: both(one.opaque, other.opaque),
    name: one.name ?? other.name,
    overlaps: one.overlaps || other.overlaps,
  }
}

/** Rewrites `unevaluated*` as `additionalProperties` and `items`, where what is evaluated is known. */
function withUnevaluated(branch: Branch, schema: JsonSchema): Branch {
  const { parts, opaque, conditions, overlaps } = branch
  const has = (keyword: string): boolean => parts.some((part) => keyword in part)
  if (overlaps || conditions.length > 0 || opaque.length > 0 || has('contains')) {
    return { ...branch, opaque: [...opaque, schema] }
  }
  const evaluated = (keyword: 'properties' | 'patternProperties'): Record<string, true> =>
    Object.fromEntries(
      parts.flatMap((part) => Object.keys(part[keyword] ?? {})).map((key) => [key, true]),
    )
  const added: JsonSchema[] = []
  if (schema.unevaluatedProperties !== undefined && !has('additionalProperties')) {
    added.push({
      properties: evaluated('properties'),
      patternProperties: evaluated('patternProperties'),
      additionalProperties: schema.unevaluatedProperties,
    })
  }
  if (schema.unevaluatedItems !== undefined && !has('items')) {
    const length = Math.max(0, ...parts.map((part) => part.prefixItems?.length ?? 0))
    added.push({
      prefixItems: Array(length).fill(true),
      items: schema.unevaluatedItems as Subschema,
    })
  }
  return { ...branch, parts: [...parts, ...added] }
}
