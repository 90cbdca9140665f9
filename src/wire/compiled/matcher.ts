import type { ListPlan, ObjectPlan, Plan } from '../../schema/plan/plan.js'
import { compile, literal, objectFunction, optionsByTag } from './program.js'
import { scalarReader } from './reader.js'

/** Whether parsed JSON, nested no deeper than `levels`, is already its schema's output. */
type Matcher = (value: unknown, levels: number) => boolean

/** Most bodies have exactly the declared fields, in order. They need no copy and no second walk. */
export function compileMatcher(plan: Plan | undefined): Matcher | undefined {
  return compile(plan, matcherOf)
}

type Inner = (plan: Plan) => Matcher

const NOTHING: Matcher = () => false

function matcherOf(plan: Plan, inner: Inner): Matcher {
  switch (plan.kind) {
    case 'listed':
      return (value) => plan.values.has(value)
    case 'nullable': {
      const matches = inner(plan.inner)
      return (value, levels) => value === null || matches(value, levels)
    }
    case 'list':
      return listMatcher(plan, inner(plan.item))
    case 'object':
      return objectMatcher(plan, inner)
    case 'tagged': {
      const optionFor = optionsByTag(plan, inner)
      return (value, levels) => optionFor(value)?.(value, levels) === true
    }
    case 'opaque':
      return NOTHING
    default: {
      const read = scalarReader(plan)
      return (value) => read(value) === value
    }
  }
}

function listMatcher({ min, max }: ListPlan, matches: Matcher): Matcher {
  return (list, levels) => {
    if (levels < 1 || !Array.isArray(list) || list.length < min || list.length > max) return false
    for (const item of list) if (!matches(item, levels - 1)) return false
    return true
  }
}

/** Each key must name the next field, or a later one if those between are optional. */
function objectMatcher(plan: ObjectPlan, inner: Inner): Matcher {
  const { fields } = plan
  // Where such a field is absent, the library sees the inherited member.
  if (fields.some(({ name }) => name in Object.prototype)) return NOTHING
  const cases = fields.map(({ name, optional }, at) => {
    const pass = `if (!f${at}(value[key], levels - 1)) return false; next = ${at + 1}; continue`
    return `case ${at}: if (key === ${literal(name)}) { ${pass} } ${optional ? '' : 'return false'}`
  })
  const walk = `for (const key in value) switch (next) { ${cases.join('\n')}\ndefault: return false }`
  const needed = fields.findLastIndex(({ optional }) => !optional) + 1
  return objectFunction(plan, {
    parameters: 'value, levels',
    lines: ['if (levels < 1) return false', 'let next = 0', walk, `return next >= ${needed}`],
    uses: fields.map((field) => inner(field.plan)),
    refused: false,
  })
}
