import type { ObjectPlan, Plan, ScalarPlan } from '../../schema/plan/plan.js'

/** Converts a value in one pass, or gives `undefined` to leave it to the plain path. */
export type Convert<T = unknown> = (value: unknown) => T | undefined

let canCompile: boolean | undefined

/** Builds a converter, sharing one for each part that occurs twice. There is none without `eval`. */
export function compile<T>(
  root: Plan | undefined,
  build: (plan: Plan, inner: (plan: Plan) => Convert<T>) => Convert<T>,
): Convert<T> | undefined {
  if (!root) return undefined
  canCompile ??= allowsCodeGeneration()
  const built = new Map<Plan, Convert<T>>()
  const convert = (plan: Plan): Convert<T> => {
    if (!built.has(plan)) built.set(plan, build(plan, convert))
    return built.get(plan) as Convert<T>
  }
  return canCompile ? convert(root) : undefined
}

function allowsCodeGeneration(): boolean {
  try {
    return new Function('return true')()
  } catch {
    return false
  }
}

/** The only way by which text from a schema enters code. */
export const literal = (text: string): string => JSON.stringify(text)

/**
 * The function for one object, the only kind of node for which generated code beats a closure: it
 * reads each field by a fixed name. In `lines`, `value` is the object and `f0`, `f1` … are `uses`.
 */
export function objectFunction<T>(
  { fields, exact, plain }: ObjectPlan,
  lines: readonly string[],
  uses: readonly unknown[],
): Convert<T> {
  const source = [
    '"use strict"',
    `const [${uses.map((_, at) => `f${at}`)}] = uses`,
    'return (value) => {',
    'if (typeof value !== "object" || value === null || Array.isArray(value)) return',
    plain ? 'if (value.constructor !== Object) return' : '',
    exact ? 'for (const key in value) if (!names.has(key)) return' : '',
    ...lines,
    '}',
  ]
  const names = new Set(fields.map(({ name }) => name))
  return new Function('uses', 'names', source.join(';\n'))(uses, names)
}

/** Converts each option of a tagged union, and picks one by the value's tag. */
export function byTag<T>(
  { tag, options }: Extract<Plan, { kind: 'tagged' }>,
  inner: (plan: Plan) => Convert<T>,
): Convert<T> {
  const converters = new Map([...options].map(([value, plan]) => [value, inner(plan)]))
  return (value) => converters.get((value as Record<string, unknown> | null)?.[tag])?.(value)
}

/** Gives back a value of each kind of scalar, and nothing else. */
export const ONLY: Record<ScalarPlan['kind'], Convert> = {
  string: (value) => (typeof value === 'string' ? value : undefined),
  number: (value) => (Number.isFinite(value) ? value : undefined),
  boolean: (value) => (typeof value === 'boolean' ? value : undefined),
  bigint: (value) => (typeof value === 'bigint' ? value : undefined),
  date: (value) => (value instanceof Date && !Number.isNaN(+value) ? value : undefined),
}

/** One converter after another. */
export function chain<T>(first: Convert, second: Convert<T>): Convert<T> {
  return (value) => {
    const between = first(value)
    return between === undefined ? undefined : second(between)
  }
}
