import { quote } from '../../common/string-literal.js'
import { isIdentifier } from '../../openapi/import/identifiers.js'

/** Source code within data: `head`, then the arguments of a call if there are any, then `tail`. */
export class Code {
  readonly head: string
  readonly args: readonly unknown[] | undefined
  readonly tail: string

  constructor(head: string, args?: readonly unknown[], tail = '') {
    this.head = head
    this.args = args?.slice(0, args.findLastIndex((arg) => arg !== undefined) + 1)
    this.tail = tail
  }
}

/** A function that returns an object, which the engine neither compiles nor builds until called. */
export const deferred = (value: object): Code => new Code(DEFERRED, [value])

const DEFERRED = '() => '

/** A member of an object, with a doc comment above it. */
export class Documented {
  readonly comment: string
  readonly value: unknown

  constructor(comment: string, value: unknown) {
    this.comment = comment
    this.value = value
  }
}

const WIDTH = 100

/** The name of a member of a type. */
export const memberName = (name: string): string => (isIdentifier(name) ? name : quote(name))

/** As an ordinary key, `__proto__` would set the prototype. */
export function keyOf(name: string): string {
  if (name === '__proto__') return `['__proto__']`
  return /^[1-9]\d\d$/.test(name) ? name : memberName(name)
}

/** Data and code as an expression, on one line where that fits. `undefined` members are left out. */
export function expression(value: unknown, indent = '', used = 0): string {
  const flat = inline(value, WIDTH - indent.length - used)
  if (flat !== undefined) return flat
  if (typeof value !== 'object' || value === null) return scalar(value)
  const inner = `${indent}  `
  if (value instanceof Code) return code(value, indent, used)
  let lines = ''
  if (Array.isArray(value)) {
    for (const item of value) lines += `${inner}${expression(item, inner, 1)},\n`
    return lines ? `[\n${lines}${indent}]` : '[]'
  }
  for (const [name, member] of Object.entries(value)) {
    if (member === undefined) continue
    const key = keyOf(name)
    const isDocumented = member instanceof Documented
    if (isDocumented) lines += member.comment.replace(/^(?=.)/gm, inner)
    const printed = expression(isDocumented ? member.value : member, inner, key.length + 3)
    lines += `${inner}${key}: ${printed},\n`
  }
  return lines ? `{\n${lines}${indent}}` : '{}'
}

/** Only the last argument of a call may span lines. Otherwise each gets a line of its own. */
function code({ head, args, tail }: Code, indent: string, used: number): string {
  const start = head.replaceAll('\n', `\n${indent}`)
  if (!args?.length) return `${start}${args ? '()' : ''}${tail}`
  const room = WIDTH - indent.length - used - head.length - 4
  const leading = args.length > 1 ? inline(args.slice(0, -1), room)?.slice(1, -1) : ''
  const last = args.at(-1)
  if (leading !== undefined && (!(last instanceof Code) || last.head === DEFERRED)) {
    return `${start}(${leading && `${leading}, `}${expression(last, indent, WIDTH)})${tail}`
  }
  const lines = args.map((arg) => `${indent}  ${expression(arg, `${indent}  `, 1)},\n`)
  return `${start}(\n${lines.join('')}${indent})${tail}`
}

const scalar = (value: unknown): string => (typeof value === 'string' ? quote(value) : `${value}`)

/** The value on one line, or `undefined` as soon as it exceeds `room` characters. */
function inline(value: unknown, room: number): string | undefined {
  if (room < 0 || value instanceof Documented) return undefined
  if (typeof value !== 'object' || value === null) {
    const text = typeof value === 'string' && value.length > room ? value : scalar(value)
    return text.length > room ? undefined : text
  }
  const isCode = value instanceof Code
  if (isCode && value.head.includes('\n')) return undefined
  if (isCode && !value.args) return value.head.length > room ? undefined : value.head + value.tail
  const list = isCode ? value.args : Array.isArray(value) ? value : undefined
  const [open, close] = isCode ? [`${value.head}(`, `)${value.tail}`] : list ? '[]' : ['{ ', ' }']
  let text = ''
  for (const name of Object.keys(list ?? value)) {
    const member = ((list ?? value) as Record<string, unknown>)[name]
    if (member === undefined && !list) continue
    text += (text && ', ') + (list ? '' : `${keyOf(name)}: `)
    const printed = inline(member, room - `${open}${close}`.length - text.length)
    if (printed === undefined) return undefined
    text += printed
  }
  return text || list ? `${open}${text}${close}` : '{}'
}
