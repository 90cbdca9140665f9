import { expect, test } from 'vitest'
import type { JsonSchema } from './json-schema.js'
import { breaksLimits, matchesTypeAndValues } from './match-node.js'

test.each<[JsonSchema, unknown, boolean]>([
  [{}, null, true],
  [{ type: 'string' }, 1, false],
  [{ type: 'string' }, new Date(0), true],
  [{ type: 'string', const: '1' }, 1n, true],
  [{ type: 'integer' }, 1.5, true],
  [{ enum: ['a'] }, 'b', false],
  [{ const: { a: 1 } }, { a: 2 }, true],
])('type and listed values: %o with %o matches: %s', (node, value, expected) => {
  expect(matchesTypeAndValues(node, value)).toBe(expected)
})

test.each<[JsonSchema, unknown, unknown]>([
  [{ type: ['integer', 'null'] }, 1, 1.5],
  [{ type: ['integer', 'number'], maximum: 2 }, 1.5, 3],
  [{ exclusiveMinimum: 0 }, 1, 0],
  [{ minLength: 2 }, 'ab', 'a'],
  [{ pattern: '^a' }, 'ab', 'b'],
  [{ maxItems: 1 }, [1], [1, 2]],
  [{ required: ['a'] }, { a: null }, {}],
])('limits: %o allows %o but not %o', (node, within, outside) => {
  expect(breaksLimits(node, within)).toBe(false)
  expect(breaksLimits(node, outside)).toBe(true)
})
