import type { Schema } from '../schema.js'
import { hasShape } from '../shape.js'
import { isZodNode, runsUserCode, type ZodNode } from '../vendors/zod.js'
import { type FieldPlan, isScalarKind, MAX_PLAN_DEPTH, type Plan, type ScalarPlan } from './plan.js'

/** A schema from `fromZod3` supplies its own plan. */
interface PlannedSchema extends Schema {
  readonly '~plan'?: () => Plan | undefined
}

/**
 * A plan that can replace a Zod 4 schema, if every part of it is supported. The plan checks only
 * structure: Zod still runs the checks on a string or a number.
 */
export function zodPlan(schema: PlannedSchema | undefined): Plan | undefined {
  if (schema?.['~plan']) return schema['~plan']()
  if (!schema || !isZodNode(schema) || !hasShape(schema) || runsUserCode(schema)) return undefined
  const known = new Map<ZodNode, Plan | undefined>()
  let depth = 0
  const planOf = (node: unknown): Plan | undefined => {
    if (!isZodNode(node) || depth > MAX_PLAN_DEPTH) return undefined
    if (!known.has(node)) {
      // A recursive reference finds this entry, so a recursive schema has no plan.
      known.set(node, undefined)
      depth++
      known.set(node, translate(node, planOf))
      depth--
    }
    return known.get(node)
  }
  return planOf(schema)
}

type PlanOf = (node: unknown) => Plan | undefined

function translate(node: ZodNode, planOf: PlanOf): Plan | undefined {
  const { def, values } = node._zod
  if (isScalarKind(def.type)) return scalarPlan(def.type, node)
  if (def.type === 'array') return listPlan(node, planOf)
  if (checksOf(node).length > 0) return undefined
  switch (def.type) {
    case 'null':
    case 'enum':
    case 'literal':
      return values && [...values].every(isJsonScalar) ? { kind: 'listed', values } : undefined
    case 'nullable': {
      const inner = planOf(def.innerType)
      return inner && { kind: 'nullable', inner }
    }
    case 'object':
      return objectPlan(node, planOf)
    case 'union':
      return taggedPlan(node, planOf)
    default:
      return undefined
  }
}

const checksOf = ({ _zod }: ZodNode): readonly ZodNode[] => (_zod.def.checks as ZodNode[]) ?? []

export const isJsonScalar = (value: unknown): boolean =>
  value === null ||
  typeof value === 'string' ||
  typeof value === 'boolean' ||
  Number.isFinite(value)

function scalarPlan(kind: ScalarPlan['kind'], node: ZodNode): ScalarPlan {
  const zod = node._zod
  if (!zod.def.check && checksOf(node).length === 0) return { kind }
  return {
    kind,
    verify(given) {
      const { value, issues } = zod.run({ value: given, issues: [] }, {})
      return issues.length === 0 ? value : undefined
    },
  }
}

function listPlan(node: ZodNode, planOf: PlanOf): Plan | undefined {
  let min = 0
  let max = Number.POSITIVE_INFINITY
  for (const { _zod } of checksOf(node)) {
    if (_zod.def.check === 'min_length') min = Math.max(min, _zod.def.minimum as number)
    else if (_zod.def.check === 'max_length') max = Math.min(max, _zod.def.maximum as number)
    else return undefined
  }
  const item = planOf(node._zod.def.element)
  return item && { kind: 'list', item, min, max }
}

function objectPlan({ _zod: { def } }: ZodNode, planOf: PlanOf): Plan | undefined {
  const rest = (def.catchall as ZodNode | undefined)?._zod.def.type
  const shape = def.shape as Record<string, ZodNode>
  if ((rest && rest !== 'never') || Object.getOwnPropertySymbols(shape).length > 0) return undefined
  const fields = Object.entries(shape).map(([name, field]) => fieldPlan(name, field, planOf))
  const isWhole = fields.every((field) => field !== undefined)
  return isWhole ? { kind: 'object', fields, exact: rest === 'never' } : undefined
}

function fieldPlan(name: string, node: ZodNode, planOf: PlanOf): FieldPlan | undefined {
  const { def, traits } = node._zod
  const optional = def.type === 'optional' && !traits.has('$ZodExactOptional')
  const isWrapper = (optional || def.type === 'default') && checksOf(node).length === 0
  const plan = planOf(isWrapper ? def.innerType : node)
  if (!plan || name === '__proto__') return undefined
  return def.type === 'default'
    ? { name, plan, fallback: () => def.defaultValue }
    : { name, plan, optional }
}

function taggedPlan({ _zod: { def } }: ZodNode, planOf: PlanOf): Plan | undefined {
  const tag = def.discriminator
  if (typeof tag !== 'string') return undefined
  const options = new Map<unknown, Plan>()
  for (const option of def.options as ZodNode[]) {
    const plan = planOf(option)
    if (plan?.kind !== 'object') return undefined
    const field = plan.fields.find(({ name }) => name === tag)
    if (field?.plan.kind !== 'listed') return undefined
    for (const value of field.plan.values) {
      if (options.has(value)) return undefined
      options.set(value, plan)
    }
  }
  return { kind: 'tagged', tag, options }
}
