import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import fc from 'fast-check'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import {
  list,
  NAMES,
  nested,
  nullable,
  objects,
  SCALARS,
  sample,
  texts,
} from '../../../tests/support/arbitrary-schemas.js'
import { writeJson } from '../../common/write-json.js'
import { revive } from '../../schema/json-schema/revive.js'
import { shapePlan } from '../../schema/plan/shape-plan.js'
import { zodPlan } from '../../schema/plan/zod-plan.js'
import { shapeOf } from '../../schema/shape.js'
import { project } from '../body/project.js'
import { compileMatcher } from './matcher.js'
import { compileReader } from './reader.js'
import { compileWriter } from './writer.js'

const RUNS = { seed: 1, numRuns: Number(process.env.RUNS ?? 150) }

const short = fc.string({ unit: fc.constantFrom('a', ' ', '😀', '\ud800', '\0'), maxLength: 4 })
const leaves = [
  ...SCALARS,
  ...SCALARS.map(nullable),
  sample('trimmed', z.string().trim().min(1).max(2), short),
  sample('email', z.email(), fc.oneof(fc.emailAddress(), texts)),
  sample(
    'bounded',
    z.number().gt(0).lte(5).multipleOf(0.5),
    fc.constantFrom(0, -0, 0.5, 0.7, 5, 6),
  ),
  sample('coerced', z.coerce.number(), fc.constantFrom(1, '2', true, null)),
  sample('defaulted', z.string().default('"d"'), fc.option(texts, { nil: undefined })),
  sample('exact', z.string().exactOptional(), fc.option(texts, { nil: undefined })),
  sample('pair', z.array(z.int()).min(1).max(2), fc.array(fc.nat(), { maxLength: 3 })),
  sample(
    'strict',
    z.strictObject({ a: z.int().optional() }),
    fc.constantFrom({}, { a: 1 }, { b: 1 }),
  ),
  sample('loose', z.looseObject({ a: z.int() }), fc.constantFrom({ a: 1, b: new Date(0) })),
  sample('empty', z.object({}), fc.constantFrom({}, { secret: 1 })),
  sample(
    'either',
    z.union([z.object({ a: z.int() }), z.string()]),
    fc.constantFrom({ a: 1, b: 2 }, 'a'),
  ),
]
const inherited = objects(fc.constantFrom(...SCALARS), [
  'constructor',
  'toString',
  'toJSON',
  ...NAMES,
])
const schemas = fc.oneof(
  nested(leaves),
  objects(nested(leaves)),
  inherited.map((one) => list(one)),
)

const STRAYS = [
  undefined,
  null,
  Number.NaN,
  Number.POSITIVE_INFINITY,
  '',
  '1',
  1,
  1n,
  true,
  [],
  {},
  new Date(Number.NaN),
  new Date(0),
  new Map(),
]

/** A copy in which the nth value is replaced by a stray one, or gains an undeclared key. */
function spoil(value, target: { left: number }, stray) {
  const isHit = target.left-- === 0
  if (isHit && stray !== 'extra') return stray
  if (Array.isArray(value)) return value.map((item) => spoil(item, target, stray))
  if (typeof value !== 'object' || value === null || value instanceof Date) return value
  const entries = Object.entries(value).map(([key, inner]) => [key, spoil(inner, target, stray)])
  return Object.fromEntries(isHit ? [...entries, ['secret', 'x']] : entries)
}

const cases = schemas.chain((one) => {
  const spoilt = fc
    .tuple(one.values, fc.nat(6), fc.oneof(fc.constant('extra'), fc.constantFrom(...STRAYS)))
    .map(([value, left, stray]) => spoil(value, { left }, stray))
  return fc.tuple(
    fc.constant(one),
    fc.array(fc.oneof(one.values, spoilt), { minLength: 8, maxLength: 8 }),
  )
})

const plainText = (schema, output) => JSON.stringify(project(shapeOf(schema, 'output'), output))

/** Runs a comparison on many values, of which compiled code must take a fair share. */
function compare(agrees: (schema, value) => boolean) {
  let taken = 0
  fc.assert(
    fc.property(cases, ([{ schema }, values]) => {
      taken += values.filter((value) => agrees(schema, value)).length
    }),
    RUNS,
  )
  expect(taken).toBeGreaterThan(RUNS.numRuns)
}

describe('whatever compiled code takes, the plain path takes with the same result', () => {
  test('when it stands in for Zod and writes', () => {
    compare((schema, value) => {
      const text = compileWriter(zodPlan(schema))?.(value)
      if (text !== undefined) expect(text).toBe(plainText(schema, schema.parse(value)))
      return text !== undefined
    })
  })

  test('when it writes what a library has checked', () => {
    compare((schema, value) => {
      const text = compileWriter(shapePlan(shapeOf(schema, 'output')))(value)
      // Like ArkType, which passes a value on with its undeclared keys.
      if (text === undefined || !schema.safeParse(value).success) return false
      expect(text).toBe(plainText(schema, value))
      return true
    })
  })

  const asItIs = (plan) => (value) => (compileMatcher(plan)?.(value, 128) ? value : undefined)

  test.each([
    ['reads', compileReader],
    ['finds nothing to change', asItIs],
  ])('when it stands in for Zod and %s', (_what, readerFor) => {
    compare((schema, value) => {
      let text: string
      try {
        text = writeJson(value) ?? 'null'
      } catch {
        return false
      }
      const output = readerFor(zodPlan(schema))?.(JSON.parse(text))
      if (output === undefined) return false
      const expected = schema.parse(revive(shapeOf(schema, 'input'), JSON.parse(text)))
      expect([output, writeJson(output)]).toEqual([expected, writeJson(expected)])
      return true
    })
  })
})

test.each([
  ['a refinement', z.object({ a: z.string().refine(() => true) })],
  ['a refinement of a list', z.array(z.string()).check(() => {})],
  ['a transform', z.array(z.string().transform(Number))],
  ['a codec', z.stringbool()],
  ['an overwrite of an object', z.object({}).overwrite((value) => value)],
  ['a fallback', z.object({ a: z.string().catch('') })],
  ['a key named __proto__', z.object({ ['__proto__']: z.string() })],
  ['another library', v.string()],
])('a schema with %s is never stood in for', (_what, schema) => {
  expect(zodPlan(schema)).toBeUndefined()
})

test.each([
  [
    'Valibot',
    toStandardJsonSchema(v.object({ at: v.date(), tags: v.nullable(v.array(v.string())) })),
  ],
  ['ArkType', type({ at: 'Date', tags: 'string[] | null' })],
])('the output of %s is written by compiled code', (_name, schema) => {
  const plan = shapePlan(shapeOf(schema, 'output'))
  expect(JSON.stringify(plan)).not.toContain('opaque')
  expect(compileWriter(plan)({ at: new Date(0), tags: ['"'], secret: 1 })).toBe(
    '{"at":"1970-01-01T00:00:00.000Z","tags":["\\""]}',
  )
})

test.each(['a', 'é', '😀'])(
  'a value of many %s that outgrows the buffer is written whole',
  (letter) => {
    const write = compileWriter(zodPlan(z.array(z.object({ text: z.string() }))))
    for (const size of [
      2 ** 14 - 5,
      2 ** 15 - 8,
      2 ** 16 - 14,
      2 ** 16 - 13,
      2 ** 16 - 12,
      2 ** 22,
    ]) {
      const value = [{ text: letter.repeat(size) }, { text: letter }]
      expect(write(value) === JSON.stringify(value)).toBe(true)
    }
  },
)

test.each([
  ['{"a":[{"b":1}]}', 3, true],
  ['{"a":[{"b":1}]}', 2, false],
  ['{"a":[]}', 1, false],
  ['{"a":[{"b":1,"__proto__":{}}]}', 9, false],
])('%s within %i levels may go unvetted: %s', (text, levels, expected) => {
  const plan = zodPlan(z.object({ a: z.array(z.object({ b: z.int() })) }))
  expect(compileMatcher(plan)(JSON.parse(text), levels)).toBe(expected)
})

test('a getter may have another value written', () => {
  const write = compileWriter(zodPlan(z.object({ a: z.string(), b: z.string() })))
  const value = {
    a: 'outer',
    get b() {
      return write({ a: '1', b: '2' })
    },
  }
  expect(JSON.parse(write(value))).toEqual({ a: 'outer', b: '{"a":"1","b":"2"}' })
})

test('text from a schema never becomes code', () => {
  const attack = '"]; globalThis.ran = true; //\u2028`\\'
  const plan = zodPlan(z.object({ [attack]: z.literal(attack) }))
  const value = { [attack]: attack }
  expect(compileWriter(plan)(value)).toBe(JSON.stringify(value))
  expect(compileReader(plan)(value)).toEqual(value)
  expect(compileMatcher(plan)(value, 1)).toBe(true)
  expect(globalThis).not.toHaveProperty('ran')
})
