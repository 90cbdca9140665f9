/** The definition of a Zod 3 schema. Each kind has only some of these members. */
export interface Zod3Definition {
  readonly typeName: string
  readonly description?: string
  readonly checks?: readonly Zod3Check[]
  readonly innerType: Zod3Node
  readonly type: Zod3Node
  readonly schema: Zod3Node
  readonly effect: { readonly type: 'refinement' | 'transform' | 'preprocess' }
  readonly in: Zod3Node
  readonly out: Zod3Node
  readonly left: Zod3Node
  readonly right: Zod3Node
  readonly options: readonly Zod3Node[]
  readonly items: readonly Zod3Node[]
  readonly rest: Zod3Node | null
  readonly keyType: Zod3Node
  readonly valueType: Zod3Node
  readonly catchall: Zod3Node
  readonly unknownKeys: 'strip' | 'strict' | 'passthrough'
  readonly value: unknown
  readonly values: Readonly<Record<string, unknown>>
  readonly minLength: Bound
  readonly maxLength: Bound
  readonly exactLength: Bound
  shape(): Readonly<Record<string, Zod3Node>>
  getter(): Zod3Node
  defaultValue(): unknown
}

type Bound = { readonly value: number } | null

export interface Zod3Check {
  readonly kind: string
  readonly value?: unknown
  readonly inclusive?: boolean
  readonly regex?: RegExp
}

interface Parsed {
  readonly data?: unknown
  readonly error?: { readonly issues: readonly { readonly message: string }[] }
}

/** A Zod 3 schema, read by its structure so that it works with the user's own copy of Zod. */
export interface Zod3Node {
  readonly _def: Zod3Definition
  safeParse(value: unknown): Parsed
  safeParseAsync(value: unknown): Promise<Parsed>
}

export function isZod3(value: unknown): value is Zod3Node {
  return typeof (value as Partial<Zod3Node> | null | undefined)?._def?.typeName === 'string'
}

/** Deeper than any finite schema: a lazy schema that builds a new node each time never ends. */
const MAX_DEPTH = 64

/** Whether a schema holds a refinement or a transform, either of which may be async. */
export function hasEffects(node: Zod3Node, seen = new Set<unknown>(), depth = 0): boolean {
  const { _def: def } = node
  if (def.typeName === 'ZodEffects' || depth > MAX_DEPTH) return true
  if (seen.has(def.getter ?? def)) return false
  seen.add(def.getter ?? def)
  const members = [Object.values(def).flat(), Object.values(def.shape?.() ?? {}), def.getter?.()]
  return members.flat().some((member) => isZod3(member) && hasEffects(member, seen, depth + 1))
}
