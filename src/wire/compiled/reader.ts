import { readBigint, readDate } from '../../schema/json-schema/native-text.js'
import type { ListPlan, ObjectPlan, Plan, ScalarPlan } from '../../schema/plan/plan.js'
import { type Convert, compile, literal, ONLY, objectFunction, optionsByTag } from './program.js'

/** A function that checks a request's value, revives Dates and bigints, and returns the output. */
export function compileReader(plan: Plan | undefined): Convert | undefined {
  return compile(plan, readerOf)
}

type Inner = (plan: Plan) => Convert

const SCALARS: typeof ONLY = {
  ...ONLY,
  date: (value) => (typeof value === 'string' ? readDate(value) : ONLY.date(value)),
  bigint: (value) => (typeof value === 'string' ? readBigint(value) : ONLY.bigint(value)),
}

function readerOf(plan: Plan, inner: Inner): Convert {
  switch (plan.kind) {
    case 'listed':
      return (value) => (plan.values.has(value) ? value : undefined)
    case 'nullable': {
      const read = inner(plan.inner)
      return (value) => (value === null ? null : read(value))
    }
    case 'list':
      return listReader(plan, inner(plan.item))
    case 'object':
      return objectReader(plan, inner)
    case 'tagged': {
      const optionFor = optionsByTag(plan, inner)
      return (value) => optionFor(value)?.(value)
    }
    case 'opaque':
      return () => undefined
    default:
      return scalarReader(plan)
  }
}

/** Checks one scalar, and revives it if it is a Date or a bigint. */
export function scalarReader({ kind, verify }: ScalarPlan): Convert {
  const read = SCALARS[kind]
  if (!verify) return read
  return (value) => {
    const scalar = read(value)
    return scalar === undefined ? undefined : verify(scalar)
  }
}

function listReader({ min, max }: ListPlan, read: Convert): Convert {
  return (list) => {
    if (!Array.isArray(list) || list.length < min || list.length > max) return undefined
    const items = []
    for (let index = 0; index < list.length; index++) {
      const item = read(list[index])
      if (item === undefined) return undefined
      items.push(item)
    }
    return items
  }
}

function objectReader(plan: ObjectPlan, inner: Inner): Convert {
  const { fields } = plan
  const lines = fields.map(({ name, optional, fallback }, at) => {
    const key = literal(name)
    const absent = fallback ? `v === undefined ? f${fields.length + at}() : ` : ''
    const store = `if ((output[${key}] = ${absent}f${at}(v)) === undefined) return`
    return `v = value[${key}]; ${optional ? `if (v !== undefined || ${key} in value) ` : ''}${store}`
  })
  return objectFunction(plan, {
    parameters: 'value',
    lines: ['const output = {}', 'let v', ...lines, 'return output'],
    uses: [...fields.map((field) => inner(field.plan)), ...fields.map((field) => field.fallback)],
    refused: undefined,
  })
}
