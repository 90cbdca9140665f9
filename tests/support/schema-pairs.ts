import fc from 'fast-check'
import { mapSubschemas } from '../../src/schema/json-schema/subschemas.js'

// Schemas and values are drawn from one small world, so that they often meet at the edges.

export const NAMES = ['a', 'b', 'x1']
const SCALARS = [
  null,
  true,
  false,
  -1,
  0,
  0.5,
  1,
  2,
  3,
  4,
  6,
  50,
  '',
  'a',
  'b',
  'ab',
  'abc',
  '1',
  'x1',
  'A',
]
const FEW = [
  null,
  true,
  0,
  1,
  0.5,
  '',
  'a',
  'ab',
  [],
  {},
  [1],
  ['a'],
  { a: 1 },
  { a: 'a' },
  { b: null },
]

const objectsOf = (names, values) =>
  names.reduce(
    (all, name) =>
      all.flatMap((one) => [one, ...values.map((value) => ({ ...one, [name]: value }))]),
    [{}],
  )

/** A few hundred values of that world. */
export const VALUES = [
  ...SCALARS,
  ...[...SCALARS, ...FEW].flatMap((value) => [
    [value],
    [value, 1, 'a'],
    ...[...NAMES, 'x2', 'z'].map((name) => ({ [name]: value })),
  ]),
  ...FEW.flatMap((first) => FEW.map((second) => [first, second])),
  [],
  ...objectsOf(['a', 'b'], FEW),
  ...objectsOf([...NAMES, 'z'], [1, 'a']),
]

const some = (items) => fc.subarray(items, { minLength: 1, maxLength: 3 })
const small = fc.integer({ min: 0, max: 3 })
const keywords = (record, most) =>
  fc.uniqueArray(fc.constantFrom(...Object.keys(record)), { maxLength: most }).chain((keys) =>
    fc.record(Object.fromEntries(keys.map((key) => [key, record[key]])), {
      noNullPrototype: true,
    }),
  )
const typed = (type, record) => keywords(record, 3).map((rest) => ({ type, ...rest }))

const NUMBER = {
  minimum: small,
  maximum: small,
  exclusiveMinimum: small,
  exclusiveMaximum: fc.constantFrom(2, 4, 60),
  multipleOf: fc.constantFrom(0.5, 2, 3),
}
const STRING = {
  minLength: small,
  maxLength: small,
  pattern: fc.constantFrom('^a', 'b$', '^[a-z]+$', '^[ab]*$', '\\d', '^(?!a)', '^a|^x'),
}

const { schema, edit } = fc.letrec((tie) => {
  const inner = tie('schema')
  const member = fc.oneof(
    { arbitrary: inner, weight: 8 },
    fc.boolean(),
    fc.constant({ $ref: '#/components/schemas/Root' }),
  )
  const several = fc.array(inner, { minLength: 1, maxLength: 3 })
  const LIST = {
    items: member,
    prefixItems: several,
    minItems: small,
    maxItems: small,
    uniqueItems: fc.boolean(),
    contains: inner,
  }
  const OBJECT = {
    properties: fc.dictionary(fc.constantFrom(...NAMES), member, { noNullPrototype: true }),
    required: some(NAMES),
    additionalProperties: fc.oneof(fc.constant(false), member),
    patternProperties: fc.dictionary(fc.constantFrom('^x', '1$'), inner, { noNullPrototype: true }),
    propertyNames: keywords(STRING, 1),
    minProperties: small,
    maxProperties: small,
    dependentRequired: some(NAMES).map((names) => ({ a: names })),
  }
  const LOGIC = {
    allOf: several,
    anyOf: several,
    oneOf: several,
    not: inner,
    if: inner,
    else: inner,
    ...Object.fromEntries([['then', inner]]),
  }
  const OTHER = {
    type: some(['string', 'integer', 'number', 'null', 'boolean', 'object', 'array']),
    enum: some([...SCALARS, { a: 1 }, [1]]),
    const: fc.constantFrom(...SCALARS),
  }
  return {
    schema: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(
        typed('string', STRING),
        typed('integer', NUMBER),
        typed('number', NUMBER),
        keywords(OTHER, 1),
      ),
      typed('array', LIST),
      typed('object', OBJECT),
      fc
        .tuple(OBJECT.properties, typed('object', OBJECT))
        .map(([properties, rest]) => ({ properties, ...rest })),
      fc
        .tuple(several, OBJECT.properties)
        .map(([allOf, properties]) => ({ allOf, properties, unevaluatedProperties: false })),
      keywords(LOGIC, 3),
      fc.oneof(
        several.map((anyOf) => ({ anyOf })),
        several.map((oneOf) => ({ oneOf })),
      ),
    ),
    edit: fc.oneof(
      keywords({ ...NUMBER, ...STRING, ...LIST, ...OBJECT, ...LOGIC, ...OTHER }, 2).map(
        (added) => (old) => ({ ...old, ...added }),
      ),
      small.map(
        (at) => (old) => Object.fromEntries(Object.entries(old).filter((_, index) => index !== at)),
      ),
      inner.map((other) => () => other),
      fc
        .tuple(fc.constantFrom('anyOf', 'oneOf', 'allOf'), inner)
        .map(([keyword, other]) => (old) => ({ [keyword]: [old, other] })),
    ),
  }
})

function mapAll(root, change) {
  let index = 0
  const visit = (node) => {
    if (typeof node === 'boolean') return node
    const own = index++
    return change(mapSubschemas(node, visit), own)
  }
  return { result: visit(root), count: index }
}

/** A schema and a revision of it with one edit, anywhere inside. `finish` is applied to every node. */
export function schemaPairs(finish = (node) => node) {
  return fc.tuple(schema, edit, fc.nat(), fc.boolean()).map(([base, change, place, isUndone]) => {
    const at = place % mapAll(base, (node) => node).count
    const revision = mapAll(base, (node, index) => (index === at ? change(node) : node)).result
    const pair = [base, revision].map((one) => mapAll(one, finish).result)
    return isUndone ? pair.reverse() : pair
  })
}
