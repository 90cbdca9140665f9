import { expect, test } from 'vitest'
import {
  allAlternativesOf,
  alternativesOf,
  besideNull,
  isCombined,
  isolateRef,
  isUnion,
} from './combinators.js'
import { admitsType, hasProperty, resolveRef, schemaId } from './json-schema.js'
import { isConstraint, NUMERIC_KEYWORDS } from './keywords.js'
import { someSchema } from './subschemas.js'
import { scalarReplacer } from './walk.js'

const [TEXT, NULL] = [{ type: 'string' }, { type: 'null' }]

test('alternatives are read from either keyword', () => {
  expect(alternativesOf({ anyOf: [TEXT] })).toEqual([TEXT])
  expect(alternativesOf({ anyOf: [TEXT], oneOf: [NULL] })).toEqual([NULL])
  expect(allAlternativesOf({ anyOf: [TEXT], oneOf: [NULL] })).toEqual([TEXT, NULL])
  const schemas = [{}, { $ref: '#' }, { allOf: [TEXT] }, { oneOf: [TEXT] }]
  expect(schemas.map(isUnion)).toEqual([false, false, false, true])
  expect(schemas.map(isCombined)).toEqual([false, true, true, true])
})

test('only a pair with exactly one null is a nullable schema', () => {
  const unions = [
    [NULL, TEXT],
    [TEXT, TEXT],
    [NULL, NULL],
    [NULL, NULL, TEXT],
  ]
  expect(unions.map((union) => besideNull(union, (one) => one === NULL))).toEqual([
    TEXT,
    undefined,
    undefined,
    undefined,
  ])
})

test('a reference moves into allOf only if it has siblings', () => {
  expect(isolateRef({ $ref: '#' })).toEqual({ $ref: '#' })
  expect(isolateRef({ $ref: '#', allOf: [TEXT] })).toEqual({ allOf: [{ $ref: '#' }, TEXT] })
})

test('a reference resolves whether or not it is percent-encoded', () => {
  const root = { $defs: { 'a b/c': TEXT, 'a%20b': NULL } }
  expect(resolveRef(root, '#/$defs/a%20b~1c')).toBe(TEXT)
  expect(resolveRef(root, '#/$defs/a%20b')).toBe(NULL)
  expect(resolveRef(root, '#/$defs/none')).toBe(true)
})

test('a schema of integers, or without a type, admits numbers', () => {
  const schemas = [{}, { type: ['integer', 'null'] }, TEXT]
  expect(schemas.map((schema) => admitsType(schema, 'number'))).toEqual([true, true, false])
})

test('an inherited name is not a property', () => {
  expect(hasProperty({ properties: {} }, 'constructor')).toBe(false)
})

test('ids go by identity', () => {
  expect(schemaId(TEXT)).toBe(schemaId(TEXT))
  expect(schemaId(TEXT)).not.toBe(schemaId({ ...TEXT }))
})

test('constraints are told from annotations', () => {
  expect(['minContains', 'items', 'default', 'title'].filter(isConstraint)).toEqual([
    'minContains',
    'items',
  ])
  expect(NUMERIC_KEYWORDS).toHaveLength(13)
})

test('a search enters subschemas, but not data', () => {
  expect(someSchema({ items: { anyOf: [NULL] } }, (node) => node === NULL)).toBe(true)
  expect(someSchema({ default: NULL }, (node) => node === NULL)).toBe(false)
})

test('each scalar is replaced with its own schemas and its twin at hand', () => {
  const root = { properties: { list: { items: TEXT } } }
  const replace = scalarReplacer(root, (scalar, nodes, twin) =>
    nodes.includes(TEXT) ? twin : scalar,
  )
  expect(replace({ list: ['a'], other: 'b' }, [root], { list: ['A'], other: 'B' })).toEqual({
    list: ['A'],
    other: 'b',
  })
})
