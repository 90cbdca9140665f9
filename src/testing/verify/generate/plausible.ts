import { isObject, type JsonObject } from '../../../common/json.js'
import { writeJson } from '../../../common/write-json.js'
import type { Media } from '../../../contract/body.js'
import type { Contract } from '../../../contract/contract.js'
import type { Route } from '../../../contract/route.js'
import { sampleValue, spaceOf } from '../../../sampling/index.js'
import type { Random } from '../../../sampling/random.js'
import type { Path } from '../../../schema/run.js'
import { examplesIn, withParsed } from '../../values/examples.js'
import { convertLike, toNative, withFiles } from '../../values/native.js'
import { passes } from '../../values/sample.js'
import { type Draft, isBlank, type Part, partsOf, valueAt, valuesIn, withValue } from './draft.js'

export interface Recipe {
  /** `lean` has only what is required, and `full` the optional values too. */
  readonly style: 'example' | 'lean' | 'full'
  readonly seed: string
  /** Defaults to the first of the route's body. */
  readonly media?: Media | undefined
}

/** JSON Schema cannot express refinements, so several values may have to be tried. */
const TRIES = 16

/** A request such as a real client might send. The oracle decides later whether it is valid. */
export async function plausibleDraft(
  contract: Contract,
  route: Route,
  recipe: Recipe,
): Promise<Draft> {
  const { style, media = route.body?.media[0] } = recipe
  let draft: Draft = { media }
  for (const part of partsOf(route, media)) {
    draft = { ...draft, [part.name]: await partValue(part, recipe) }
    for (const [path, value] of declaredExamples(contract, route, { part, media })) {
      const isWanted =
        style === 'example' || (path.length > 1 && valueAt(draft, path) !== undefined)
      const next = isWanted ? withValue(draft, path, value) : draft
      if (next !== draft && (await isValid(part, next[part.name]))) draft = next
    }
  }
  return draft
}

async function partValue(part: Part, { style, seed }: Recipe): Promise<unknown> {
  let value: unknown
  for (let tried = 0; tried < TRIES; tried++) {
    // A refinement may ask for an optional value, or rule one out.
    const isLean = (style !== 'full') === (tried % 4 !== 3)
    const options = { seed: `${seed} ${part.name} ${tried}` }
    value = isLean ? leanValue(part, options) : sampleValue(part.shape, options)
    if (value === undefined ? tried > 2 : await isValid(part, value)) break
  }
  return value
}

/** The smallest valid value, with the examples and defaults of its own properties. */
function leanValue({ shape, isText }: Part, options: { seed: string }): unknown {
  const least = sampleValue(shape, { ...options, minimal: true })
  if (!isObject(least) || Object.keys(least).length === 0) return least
  const rich = sampleValue(shape, options)
  const richer = Object.entries(isObject(rich) ? rich : {}).filter(
    ([name, value]) =>
      Object.hasOwn(least, name) && (typeof value !== 'object' || (isText && isBlank(least[name]))),
  )
  const merged = { ...least, ...Object.fromEntries(richer) }
  return spaceOf(shape).accepts([shape], merged) ? merged : least
}

const isValid = ({ schema, shape }: Part, json: unknown): Promise<boolean> =>
  passes(schema, withFiles(shape, toNative(shape, json)))

/** Each example with the path that it belongs at. Of several for one place, the first comes last. */
function declaredExamples(
  contract: Contract,
  route: Route,
  { part: { name }, media }: { part: Part; media: Media | undefined },
): [Path, unknown][] {
  const ofCalls = Object.values(route.examples ?? {})
    .filter((call) => call[name] !== undefined && (call.response?.status ?? 200) < 400)
    .flatMap((call) => asJson(call[name]))
  if (name === 'body') {
    const ofMedia = examplesIn(contract, media?.openapi).flatMap(({ value }) => withParsed(value))
    return [...ofCalls, ...(media?.schema ? ofMedia : [])].reverse().map((one) => [[name], one])
  }
  const ofFields = Object.entries(route.styles?.[name] ?? {}).flatMap(([field, { openapi }]) =>
    examplesIn(contract, openapi).map(({ value }) => [field, value] as const),
  )
  const all = [...ofCalls.flatMap((fields) => Object.entries(fields as JsonObject)), ...ofFields]
  return all.reverse().map(([field, value]) => [[name, field], value])
}

function asJson(value: unknown): unknown[] {
  try {
    return [JSON.parse(writeJson(value))]
  } catch {
    return []
  }
}

/** Replaces each scalar for which `replace` returns a value, unless that makes a valid part invalid. */
export function replaceValues(
  draft: Draft,
  { name, shape }: Part,
  replace: (path: Path, value: unknown) => unknown,
): Draft {
  const fits = (one: Draft): boolean => spaceOf(shape).accepts([shape], one[name])
  let changed = draft
  for (const [path, value] of valuesIn(draft[name], [name])) {
    const other = typeof value === 'object' || path.length > 5 ? undefined : replace(path, value)
    if (other === undefined || other === value) continue
    const next = withValue(changed, path, convertLike(value, other))
    if (fits(next) || !fits(draft)) changed = next
  }
  return changed
}

const ALPHABETS = ['0123456789', 'abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ']

/** A value of the same form that the server has not seen, for a field that must be unique. */
export function freshValue(path: Path, value: unknown, random: Random): unknown {
  if (typeof value === 'number')
    return /^id$|number$/i.test(`${path.at(-1)}`) ? random.between(1e4, 1e9) : undefined
  if (typeof value !== 'string' || /currency|country|lang|locale/i.test(`${path.at(-1)}`))
    return undefined
  const scramble = (character: string): string =>
    random.pick(ALPHABETS.find((alphabet) => alphabet.includes(character)) ?? character)
  return value.replace(/[a-z\d]{1,4}(?=@|$)/i, (end) => Array.from(end, scramble).join(''))
}
