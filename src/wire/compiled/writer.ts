import type { ListPlan, ObjectPlan, Plan, ScalarPlan } from '../../schema/plan/plan.js'
import { project } from '../body/project.js'
import { type Convert, compile, literal, ONLY, objectFunction, optionsByTag } from './program.js'
import { type Put, putAscii, putBytes, putJson, putString, REFUSED } from './scalar-bytes.js'

/** A buffer that has grown beyond this is not reused. */
const MAX_KEPT_BYTES = 4 * 2 ** 20

const OPEN_LIST = '['.charCodeAt(0)
const CLOSE_LIST = ']'.charCodeAt(0)
const OPEN = '{'.charCodeAt(0)
const CLOSE = '}'.charCodeAt(0)
const COMMA = ','.charCodeAt(0)

const encoder = new TextEncoder()
const decoder = new TextDecoder()

/** The reusable buffer. Unset while in use, in case a getter on the value starts another write. */
let spare: Uint8Array | undefined

/** A function that checks a value, drops its undeclared fields and writes it as JSON, in one pass. */
export function compileWriter(plan: Plan | undefined): Convert<string> | undefined {
  const put = compile(plan, writerOf)
  if (!put) return undefined
  return (value) => {
    let out = spare ?? new Uint8Array(2 ** 16)
    spare = undefined
    let end = put(value, out, 0)
    while (end > out.length) {
      out = new Uint8Array(Math.max(end, 2 * out.length))
      end = put(value, out, 0)
    }
    if (out.length <= MAX_KEPT_BYTES) spare = out
    return end === REFUSED ? undefined : decoder.decode(out.subarray(0, end))
  }
}

type Inner = (plan: Plan) => Put

const SCALARS: Record<ScalarPlan['kind'], Put> = {
  string: putString,
  number: (value, out, at) => (Number.isFinite(value) ? putAscii(`${value}`, out, at) : REFUSED),
  boolean: (value, out, at) =>
    typeof value === 'boolean' ? putAscii(`${value}`, out, at) : REFUSED,
  bigint: (value, out, at) =>
    typeof value === 'bigint' ? putAscii(`"${value}"`, out, at) : REFUSED,
  date: (value, out, at) =>
    putString((ONLY.date(value) as Date | undefined)?.toISOString(), out, at),
}

function writerOf(plan: Plan, inner: Inner): Put {
  switch (plan.kind) {
    case 'listed': {
      const texts = new Map(
        [...plan.values].map((one) => [one, encoder.encode(JSON.stringify(one))]),
      )
      return (value, out, at) => {
        const bytes = texts.get(value)
        return bytes ? putBytes(bytes, out, at) : REFUSED
      }
    }
    case 'nullable': {
      const put = inner(plan.inner)
      return (value, out, at) => (value === null ? putAscii('null', out, at) : put(value, out, at))
    }
    case 'list':
      return listWriter(plan, inner(plan.item))
    case 'object':
      return objectWriter(plan, inner)
    case 'tagged': {
      const optionFor = optionsByTag(plan, inner)
      return (value, out, at) => optionFor(value)?.(value, out, at) ?? REFUSED
    }
    case 'opaque':
      return (value, out, at) => {
        try {
          const text = JSON.stringify(project(plan.root, value, [plan.node]))
          return text === undefined ? REFUSED : putJson(text, out, at)
        } catch {
          // The uncompiled path hits the same error, and reports it.
          return REFUSED
        }
      }
    default: {
      const { verify } = plan
      const [only, put] = [ONLY[plan.kind], SCALARS[plan.kind]]
      if (!verify) return put
      return (value, out, at) => (only(value) === undefined ? REFUSED : put(verify(value), out, at))
    }
  }
}

function listWriter({ min, max }: ListPlan, put: Put): Put {
  return (list, out, start) => {
    if (!Array.isArray(list) || list.length < min || list.length > max) return REFUSED
    let at = start
    out[at++] = OPEN_LIST
    for (let index = 0; index < list.length; index++) {
      if (index > 0) out[at++] = COMMA
      at = put(list[index], out, at)
      if (at === REFUSED) return REFUSED
    }
    out[at++] = CLOSE_LIST
    return at
  }
}

/** Every field begins with a comma, and the first comma is then overwritten by the brace. */
function objectWriter(plan: ObjectPlan, inner: Inner): Put {
  const fields = plan.fields.map(({ name, optional }, index) => {
    const key = Array.from(
      encoder.encode(`,${JSON.stringify(name)}:`),
      (byte) => `out[at++] = ${byte};`,
    )
    const write = `${key.join('')} if ((at = f${index}(v, out, at)) === refused) return refused`
    return `v = value[${literal(name)}]; ${optional ? `if (v !== undefined) { ${write} }` : write}`
  })
  const braces = `if (at === start) at++; out[start] = ${OPEN}; out[at++] = ${CLOSE}`
  return objectFunction(plan, {
    parameters: 'value, out, start',
    lines: ['let at = start, v', ...fields, braces, 'return at'],
    uses: plan.fields.map((field) => inner(field.plan)),
    refused: REFUSED,
  })
}
