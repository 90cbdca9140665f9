import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { FORMATS } from '../schema/json-schema/keywords.js'
import { sampleValue } from './index.js'

const ajv = addFormats(new Ajv2020({ strict: false, logger: false, multipleOfPrecision: 7 }))
const text = { type: 'string' }
const object = (properties, more = {}) => ({ type: 'object', properties, ...more })

const SCHEMAS = {
  ...Object.fromEntries(FORMATS.map((format) => [format, { ...text, format }])),
  'a pattern with lengths': { ...text, pattern: '^[A-Z]{2}-\\d+$', minLength: 9, maxLength: 10 },
  'a pattern with lookaheads': { ...text, pattern: '^(?=.*[A-Z])(?=.*\\d).{8,}$' },
  'a long address': { ...text, format: 'email', minLength: 40 },
  'a narrow range': { type: 'number', exclusiveMinimum: 0.1, exclusiveMaximum: 0.2 },
  cents: { type: 'number', multipleOf: 0.01, minimum: 1000.005 },
  'two multiples': { type: 'integer', allOf: [{ multipleOf: 6 }, { multipleOf: 4 }], maximum: -1 },
  'unique items': { type: 'array', items: { enum: [1, 2, 3] }, minItems: 3, uniqueItems: true },
  'a tuple': { type: 'array', prefixItems: [text, { const: 1 }], items: false, minItems: 2 },
  contains: {
    type: 'array',
    items: { type: 'integer' },
    contains: { minimum: 900 },
    minContains: 2,
  },
  'a map': { type: 'object', propertyNames: { pattern: '^x-\\d$' }, minProperties: 3 },
  'overlapping alternatives': {
    ...object({ a: text, b: text }),
    oneOf: [{ required: ['a'] }, { required: ['b'] }],
  },
  'a dependency': object({ a: text }, { required: ['a'], dependentRequired: { a: ['b'] } }),
  'a negation': { type: 'integer', not: { minimum: -500 } },
  'a tree': object(
    { children: { type: 'array', items: { $ref: '#' } } },
    { required: ['children'] },
  ),
  'a list that must end': object(
    { next: { anyOf: [{ $ref: '#' }, { type: 'null' }] } },
    { required: ['next'] },
  ),
  Zod: z.toJSONSchema(
    z.object({ a: z.uuid(), b: z.email(), c: z.iso.datetime(), d: z.ulid(), e: z.e164() }),
  ),
}

test.each(Object.entries(SCHEMAS))('gives valid values for %s', (_, schema) => {
  const validate = ajv.compile(schema)
  for (let seed = 0; seed < 10; seed++) {
    const value = sampleValue(schema, { seed, minimal: seed % 2 === 0 })
    expect(value !== undefined && validate(value), `${seed}: ${JSON.stringify(value)}`).toBe(true)
  }
})

test('one seed gives one value, and another seed another', () => {
  const schema = object({ id: text, count: { type: 'integer' } })
  expect(sampleValue(schema, { seed: 1 })).toEqual(sampleValue({ ...schema }, { seed: 1 }))
  expect(sampleValue(schema, { seed: 1 })).not.toEqual(sampleValue(schema, { seed: 2 }))
})

test('prefers a valid example, and then text that suits the name', () => {
  const schema = object({
    size: { type: 'integer', examples: ['large', 7] },
    contactEmail: text,
    created_at: text,
  })
  expect(sampleValue(schema)).toEqual({
    size: 7,
    contactEmail: expect.stringMatching(/@example\.com$/),
    created_at: expect.stringMatching(/^2025-.*Z$/),
  })
})

test('leaves out what is optional when asked for the least', () => {
  const schema = object({ a: { const: 1 }, b: text }, { required: ['a'] })
  expect(sampleValue(schema, { minimal: true })).toEqual({ a: 1 })
})

test.each([
  false,
  { type: 'integer', minimum: 2, maximum: 1 },
  { oneOf: [text, text] },
  object({ self: { $ref: '#' } }, { required: ['self'] }),
])('gives nothing for %j, which has no values', (schema) => {
  expect(sampleValue(schema)).toBeUndefined()
})
