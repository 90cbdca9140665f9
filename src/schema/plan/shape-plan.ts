import { alternativesOf, besideNull, isUnion } from '../json-schema/combinators.js'
import {
  type JsonSchema,
  NATIVE,
  resolveRef,
  type Subschema,
  statedTypes,
} from '../json-schema/json-schema.js'
import { isScalarKind, MAX_PLAN_DEPTH, type Plan } from './plan.js'

/** With these keywords, the keys to keep depend on more than `properties` and `items`. */
const UNPLANNED = ['allOf', 'patternProperties', 'prefixItems', 'unevaluatedProperties']

type PlanOf = (node?: Subschema) => Plan

/** A plan for writing values that have passed their schema. It checks no more than their types. */
export function shapePlan(root: JsonSchema): Plan {
  const known = new Map<Subschema, Plan>()

  function planOf(node: Subschema = true, depth = 0): Plan {
    if (!known.has(node)) {
      // A recursive reference gets this placeholder.
      known.set(node, { kind: 'opaque', root, node })
      const simple = typeof node === 'object' && !UNPLANNED.some((keyword) => keyword in node)
      const plan =
        simple && depth < MAX_PLAN_DEPTH && translate(node, (inner) => planOf(inner, depth + 1))
      if (plan) known.set(node, plan)
    }
    return known.get(node) as Plan
  }

  function translate(node: JsonSchema, inner: PlanOf): Plan | undefined {
    const ways = [node.$ref, node.anyOf, node.oneOf, node.type ?? node.properties ?? node.items]
    if (ways.filter(Boolean).length !== 1) return undefined
    if (!node.$ref && !isUnion(node)) return typedPlan(node, inner)
    if (node.required || node.additionalProperties !== undefined) return undefined
    if (node.$ref) return inner(resolveRef(root, node.$ref))
    const other = besideNull(alternativesOf(node), (one) => Object(one).type === 'null')
    return other === undefined ? undefined : { kind: 'nullable', inner: inner(other) }
  }

  return planOf(root)
}

function typedPlan(node: JsonSchema, planOf: PlanOf): Plan | undefined {
  const types = statedTypes(node)
  const [type, other] = types.filter((one) => one !== 'null')
  const inner = other ? undefined : planOfType(node[NATIVE] ?? type, node, planOf)
  return inner && types.includes('null') ? { kind: 'nullable', inner } : inner
}

function planOfType(type: string | undefined, node: JsonSchema, planOf: PlanOf): Plan | undefined {
  if (isScalarKind(type)) return { kind: type }
  if (type === 'integer') return { kind: 'number' }
  if (type === 'object') return objectPlan(node, planOf)
  if (type !== 'array') return undefined
  return { kind: 'list', item: planOf(node.items), min: 0, max: Number.POSITIVE_INFINITY }
}

function objectPlan(node: JsonSchema, planOf: PlanOf): Plan | undefined {
  const { properties = {}, required = [] } = node
  const names = Object.keys(properties)
  const isClosed = names.length > 0 && !node.additionalProperties
  const describesRequired = required.every((name) => names.includes(name))
  if (!isClosed || !describesRequired || names.includes('__proto__')) return undefined
  const fields = names.map((name) => ({
    name,
    plan: planOf(properties[name]),
    optional: !required.includes(name),
  }))
  return { kind: 'object', fields, plain: true }
}
