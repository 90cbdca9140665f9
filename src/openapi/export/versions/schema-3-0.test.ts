import { expect, test } from 'vitest'
import { toVersion30 } from './to-3-0.js'

const [string, number] = [{ type: 'string' }, { type: 'number' }]
const onlyNull = { type: 'object', nullable: true, enum: [null] }

test.each([
  [{ type: ['string', 'null'] }, { ...string, nullable: true }],
  [{ type: 'null' }, onlyNull],
  [
    { type: ['string', 'array', 'null'] },
    {
      anyOf: [
        { ...string, nullable: true },
        { type: 'array', items: {} },
      ],
    },
  ],
  [
    { anyOf: [{ ...string, enum: ['a'] }, { type: 'null' }] },
    { ...string, enum: ['a', null], nullable: true },
  ],
  [{ anyOf: [{ $ref: '#/a' }, { type: 'null' }] }, { anyOf: [{ $ref: '#/a' }, onlyNull] }],
  [
    { $ref: '#/a', description: 'A' },
    { allOf: [{ $ref: '#/a' }], description: 'A' },
  ],
  [
    { const: false, examples: [false] },
    { enum: [false], example: false },
  ],
  [
    { exclusiveMinimum: 0, minimum: -1 },
    { minimum: 0, exclusiveMinimum: true },
  ],
  [{ exclusiveMaximum: 9, maximum: 5 }, { maximum: 5 }],
  [
    { ...string, contentEncoding: 'base64' },
    { ...string, format: 'byte', 'x-jsonschema-contentEncoding': 'base64' },
  ],
  [
    { prefixItems: [string, number], items: false },
    {
      items: { anyOf: [string, number] },
      maxItems: 2,
      'x-jsonschema-prefixItems': [string, number],
    },
  ],
  [
    { patternProperties: { a: string }, additionalProperties: false },
    { additionalProperties: { anyOf: [string] }, 'x-jsonschema-patternProperties': { a: string } },
  ],
  [
    { properties: { const: { const: 1 }, no: false }, default: { const: 1 } },
    { properties: { const: { enum: [1] }, no: { not: {} } }, default: { const: 1 } },
  ],
])('%j', (schema, expected) => {
  expect(toVersion30({ components: { schemas: { schema } } }).components.schemas.schema).toEqual(
    expected,
  )
})
