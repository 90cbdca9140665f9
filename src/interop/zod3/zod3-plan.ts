import { type FieldPlan, isScalarKind, MAX_PLAN_DEPTH, type Plan } from '../../schema/plan/plan.js'
import { isJsonScalar } from '../../schema/plan/zod-plan.js'
import type { Zod3Node } from './zod3-node.js'

/** A plan that can replace a Zod 3 schema, if every part of it is supported. */
export function zod3Plan(node: Zod3Node, depth = 0): Plan | undefined {
  const { _def: def } = node
  const kind = def.typeName.replace(/^Zod/, '').toLowerCase()
  if (isScalarKind(kind))
    return def.checks?.length ? { kind, verify: (given) => node.safeParse(given).data } : { kind }
  if (depth > MAX_PLAN_DEPTH) return undefined

  switch (def.typeName) {
    case 'ZodEnum':
      return { kind: 'listed', values: new Set(Object.values(def.values)) }
    case 'ZodLiteral':
      return isJsonScalar(def.value) ? { kind: 'listed', values: new Set([def.value]) } : undefined
    case 'ZodNullable': {
      const inner = zod3Plan(def.innerType, depth + 1)
      return inner && { kind: 'nullable', inner }
    }
    case 'ZodArray': {
      const item = def.exactLength ? undefined : zod3Plan(def.type, depth + 1)
      const max = def.maxLength?.value ?? Number.POSITIVE_INFINITY
      return item && { kind: 'list', item, min: def.minLength?.value ?? 0, max }
    }
    case 'ZodObject': {
      if (def.unknownKeys === 'passthrough' || def.catchall._def.typeName !== 'ZodNever')
        return undefined
      const fields = Object.entries(def.shape()).map(([name, field]) =>
        fieldPlan(name, field, depth + 1),
      )
      const isWhole = fields.every((field) => field !== undefined)
      return isWhole ? { kind: 'object', fields, exact: def.unknownKeys === 'strict' } : undefined
    }
    default:
      return undefined
  }
}

/** A default has no plan, since Zod 3 parses it like a value that was sent. */
function fieldPlan(name: string, field: Zod3Node, depth: number): FieldPlan | undefined {
  const optional = field._def.typeName === 'ZodOptional'
  const plan = zod3Plan(optional ? field._def.innerType : field, depth)
  return plan && name !== '__proto__' ? { name, plan, optional } : undefined
}
