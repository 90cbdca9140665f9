import type { ListPlan, ObjectPlan, Plan, ScalarPlan } from '../../schema/plan/plan.js'
import { project } from '../project.js'
import { byTag, type Convert, chain, compile, literal, ONLY, objectFunction } from './program.js'

/** A function that checks a value, drops its undeclared fields and writes it as JSON, in one pass. */
export function compileWriter(plan: Plan | undefined): Convert<string> | undefined {
  return compile(plan, writerOf)
}

type Inner = (plan: Plan) => Convert<string>

/** A quote, a backslash, a control character or half of a surrogate pair. */
const NEEDS_ESCAPE = /[^ !#-[\]-\ud7ff\ue000-\uffff]/

const SCALARS: Record<ScalarPlan['kind'], Convert<string>> = {
  string(value) {
    if (typeof value !== 'string') return undefined
    return NEEDS_ESCAPE.test(value) ? JSON.stringify(value) : `"${value}"`
  },
  number: (value) => (Number.isFinite(value) ? `${value}` : undefined),
  boolean: (value) => (typeof value === 'boolean' ? `${value}` : undefined),
  bigint: (value) => (typeof value === 'bigint' ? `"${value}"` : undefined),
  date: chain(ONLY.date, (date) => `"${(date as Date).toISOString()}"`),
}

function writerOf(plan: Plan, inner: Inner): Convert<string> {
  switch (plan.kind) {
    case 'listed': {
      const texts = new Map([...plan.values].map((value) => [value, JSON.stringify(value)]))
      return (value) => texts.get(value)
    }
    case 'nullable': {
      const write = inner(plan.inner)
      return (value) => (value === null ? 'null' : write(value))
    }
    case 'list':
      return listWriter(plan, inner(plan.item))
    case 'object':
      return objectWriter(plan, inner)
    case 'tagged':
      return byTag(plan, inner)
    case 'opaque':
      return (value) => {
        try {
          return JSON.stringify(project(plan.root, value, [plan.node]))
        } catch {
          // The plain path meets the same fault, and explains it.
          return undefined
        }
      }
    default:
      return plan.verify
        ? chain(chain(ONLY[plan.kind], plan.verify), SCALARS[plan.kind])
        : SCALARS[plan.kind]
  }
}

function listWriter({ min, max }: ListPlan, write: Convert<string>): Convert<string> {
  return (list) => {
    if (!Array.isArray(list) || list.length < min || list.length > max) return undefined
    let text = '['
    for (let index = 0; index < list.length; index++) {
      const item = write(list[index])
      if (item === undefined) return undefined
      text += index === 0 ? item : `,${item}`
    }
    return `${text}]`
  }
}

function objectWriter(plan: ObjectPlan, inner: Inner): Convert<string> {
  const { fields } = plan
  // Where the first field may be absent, every field begins with a comma, and one is cut at the end.
  const opensItself = fields.length > 0 && !fields[0]?.optional
  const reads = fields.flatMap(({ name, optional }, at) => [
    `const v${at} = value[${literal(name)}]`,
    `const t${at} = ${optional ? `v${at} === undefined ? "" : ` : ''}f${at}(v${at})`,
    `if (t${at} === undefined) return`,
  ])
  const pieces = fields.map(({ name, optional }, at) => {
    const piece = `${literal(`${at === 0 && opensItself ? '{' : ','}${literal(name)}:`)} + t${at}`
    return optional ? `(t${at} && ${piece})` : piece
  })
  const joined = pieces.join(' + ') || '""'
  const text = opensItself ? `${joined} + "}"` : `"{" + (${joined}).slice(1) + "}"`
  return objectFunction(
    plan,
    [...reads, `return ${text}`],
    fields.map((field) => inner(field.plan)),
  )
}
