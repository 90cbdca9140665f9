import { typeOf } from '../../../common/json.js'
import {
  type Case,
  declaredNames,
  notRivals,
  prefixLength,
  requiredNames,
  schemasAt,
  schemasOf,
  stated,
} from '../../../sampling/cases.js'
import { sampleValue, spaceOf } from '../../../sampling/index.js'
import type { JsonSchema, Subschema } from '../../../schema/json-schema/json-schema.js'
import type { Path } from '../../../schema/run.js'
import { type Draft, type Part, valueAt, withValue } from './draft.js'

const MAX_DEPTH = 6

/** The alternatives of a union that are looked into. */
const MAX_ALTERNATIVES = 4

/** Where a slot is: in which object or list, and which of that one's alternatives has it. */
interface Holder {
  readonly slot: InputSlot
  readonly one: Case
  readonly key: string | number
}

/** One place in a request that can hold a value, whether or not a given request has one there. */
export class InputSlot {
  readonly part: Part
  readonly path: Path
  readonly #schemas: readonly Subschema[]
  readonly #holder: Holder | undefined

  constructor(part: Part, holder?: Holder) {
    this.part = part
    this.path = holder ? [...holder.slot.path, holder.key] : [part.name]
    this.#schemas = holder ? schemasAt(holder.one, holder.key) : [part.shape]
    this.#holder = holder
  }

  /** The valid values, split by alternative and by type. */
  get cases(): readonly Case[] {
    return spaceOf(this.part.shape).casesOf(this.#schemas)
  }

  get isRequired(): boolean {
    const { one, key } = this.#holder ?? {}
    return one !== undefined && typeof key === 'string' && requiredNames(one).has(key)
  }

  /** Whether its schema allows any value. */
  get isFree(): boolean {
    return this.cases.length > 5 && [0, '', null, [], {}].every((value) => this.accepts(value))
  }

  accepts(value: unknown): boolean {
    return spaceOf(this.part.shape).accepts(this.#schemas, value)
  }

  /** A value of one case that also satisfies `also`, or `undefined`. Without a seed, it is minimal. */
  sample(one: Case, also: JsonSchema = {}, seed?: number): unknown {
    const allOf = [...schemasOf(one), ...notRivals(one), also]
    const name = `${this.path.findLast((key) => typeof key === 'string')}`
    const options = { root: this.part.shape, name, seed, minimal: seed === undefined }
    return sampleValue({ allOf }, options)
  }

  /** A draft with a value here, and any parents that it needs. `undefined` removes the value. */
  put(draft: Draft, value: unknown): Draft {
    if (!this.#holder) return withValue(draft, this.path, value)
    const { slot, one, key } = this.#holder
    const present = valueAt(draft, slot.path)
    const fits =
      typeOf(present) === one.type &&
      (slot.cases.length === 1 || spaceOf(this.part.shape).accepts(schemasOf(one), present))
    const around = fits ? present : (slot.sample(one) ?? (one.type === 'array' ? [] : {}))
    return slot.put(draft, withValue(around, [key], value))
  }

  children(): InputSlot[] {
    if (this.path.length >= MAX_DEPTH || this.isFree) return []
    const containers = this.cases.filter(
      ({ type, values }) => !values && (type === 'object' || type === 'array'),
    )
    return containers.slice(0, MAX_ALTERNATIVES).flatMap((one) => {
      return keysOf(one).map((key) => new InputSlot(this.part, { slot: this, one, key }))
    })
  }
}

/** One key for each schema that the members of an object or a list can have. */
function keysOf(one: Case): (string | number)[] {
  if (one.type === 'array') return Array.from({ length: prefixLength(one) || 1 }, (_, at) => at)
  const isMap = stated(one, 'additionalProperties').some((rest) => typeof rest === 'object')
  return [...declaredNames(one), ...(isMap ? ['other'] : [])]
}

/** The first slots of a request, breadth first. */
export function listSlots(parts: readonly Part[], most: number): InputSlot[] {
  const slots = parts.map((part) => new InputSlot(part))
  for (const slot of slots) {
    if (slots.length >= most + parts.length) break
    slots.push(...slot.children())
  }
  // Only the body can be replaced as a whole: the other parts are sets of fields.
  return slots.filter(({ path }) => path.length > 1 || path[0] === 'body')
}
