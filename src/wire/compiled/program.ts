import type { ObjectPlan, Plan, ScalarPlan, TaggedPlan } from '../../schema/plan/plan.js'

/** Converts a value in one pass, or returns `undefined` to fall back to the uncompiled path. */
export type Convert<T = unknown> = (value: unknown) => T | undefined

let canCompile: boolean | undefined

/** Builds the function for a plan, once per repeated part. Returns `undefined` without `eval`. */
export function compile<F>(
  root: Plan | undefined,
  build: (plan: Plan, inner: (plan: Plan) => F) => F,
): F | undefined {
  if (!root) return undefined
  canCompile ??= allowsCodeGeneration()
  const built = new Map<Plan, F>()
  const functionFor = (plan: Plan): F => {
    if (!built.has(plan)) built.set(plan, build(plan, functionFor))
    return built.get(plan) as F
  }
  return canCompile ? functionFor(root) : undefined
}

/** Hosts such as Workers forbid `new Function`. */
export function allowsCodeGeneration(): boolean {
  try {
    return new Function('return true')()
  } catch {
    return false
  }
}

/** The only way by which text from a schema enters code. */
export const literal = (text: string): string => JSON.stringify(text)

interface ObjectCode {
  /** The first is `value`, the object. */
  readonly parameters: string
  readonly lines: readonly string[]
  /** The functions that `lines` calls as `f0`, `f1` and so on. */
  readonly uses: readonly unknown[]
  /** What the function returns for a value that it rejects. */
  readonly refused: unknown
}

/** The function for an object, where generated code beats a closure by naming each field. */
export function objectFunction<F>({ fields, exact, plain }: ObjectPlan, code: ObjectCode): F {
  const source = [
    '"use strict"',
    `const [${code.uses.map((_, at) => `f${at}`)}] = uses`,
    `return (${code.parameters}) => {`,
    'if (typeof value !== "object" || value === null || Array.isArray(value)) return refused',
    plain ? 'if (value.constructor !== Object) return refused' : '',
    exact ? 'for (const key in value) if (!names.has(key)) return refused' : '',
    ...code.lines,
    '}',
  ]
  const names = new Set(fields.map(({ name }) => name))
  return new Function('uses', 'names', 'refused', source.join(';\n'))(
    code.uses,
    names,
    code.refused,
  )
}

/** Makes the function that picks, by a value's tag, what was built for that option of a union. */
export function optionsByTag<F>(
  { tag, options }: TaggedPlan,
  inner: (plan: Plan) => F,
): (value: unknown) => F | undefined {
  const built = new Map([...options].map(([value, plan]) => [value, inner(plan)]))
  return (value) => built.get((value as Record<string, unknown> | null)?.[tag])
}

/** For each kind of scalar, returns a value of that kind unchanged, and otherwise `undefined`. */
export const ONLY: Record<ScalarPlan['kind'], Convert> = {
  string: (value) => (typeof value === 'string' ? value : undefined),
  number: (value) => (Number.isFinite(value) ? value : undefined),
  boolean: (value) => (typeof value === 'boolean' ? value : undefined),
  bigint: (value) => (typeof value === 'bigint' ? value : undefined),
  date: (value) => (value instanceof Date && !Number.isNaN(+value) ? value : undefined),
}
