import { toStandardJsonSchema as wrap } from '@valibot/to-json-schema'
import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { shapeOf } from '../../src/schema/shape.js'
import { oneRoute } from '../support/one-route.js'

const at = new Date('2024-01-02T03:04:05.006Z')

async function replied(schema, body) {
  const { call } = oneRoute({ responses: { 200: schema } }, () => ({ status: 200, body }))
  return (await call()).body
}

async function received(part, schema, value) {
  const { call, calls } = oneRoute({ method: 'POST', [part]: schema })
  await call({ [part]: value })
  return calls[0]?.[part]
}

describe('a union whose schema takes more than its shape says', () => {
  test('revives a Date beside a coerced field', async () => {
    const schema = z.object({ at: z.date(), count: z.coerce.number() }).nullable()
    expect(await received('body', schema, { at, count: '1' })).toEqual({ at, count: 1 })
  })

  test('revives a Date beside a required field that is undefined', async () => {
    const schema = z.object({ at: z.date(), note: z.any() }).nullable()
    expect(await replied(schema, { at, note: undefined })).toEqual({ at })
  })

  test('still goes by its tags', async () => {
    const schema = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('text'), at: z.string() }),
      z.object({ kind: z.literal('date'), at: z.date(), count: z.coerce.number() }),
    ])
    const body = { kind: 'date', at, count: '1' }
    expect(await received('body', schema, body)).toEqual({ ...body, count: 1 })
  })
})

describe('an alternative that a reply is not lets no field through', () => {
  test('a record', async () => {
    const schema = type({ id: 'number' }).or('Record<string, string>')
    expect(await replied(schema, { id: 1, secret: 's' })).toEqual({ id: 1 })
    expect(await replied(schema, { a: 'b' })).toEqual({ a: 'b' })
  })

  test('an object with another kind of list', async () => {
    const schema = type({ ids: 'number[]' }).or({ ids: 'string[]', 'secret?': 'string' })
    expect(await replied(schema, { ids: [1], secret: 's' })).toEqual({ ids: [1] })
  })
})

describe('a reply that its schema takes, but that is not what it seems', () => {
  const User = type({ 'id?': 'number' })
  const rows = [{ id: 1, secret: 's' }]

  test.each([
    ['a list for an object', User, rows],
    ['a list for an object or null', type({ user: User.or('null') }), { user: rows }],
    ['a function with a JSON form', User, Object.assign(() => {}, { toJSON: () => rows })],
    ['bytes', z.object({ key: z.instanceof(Uint8Array) }), { key: new Uint8Array(2) }],
  ])('%s is a 500', async (_, schema, body) => {
    expect(await replied(schema, body)).toMatchObject({ code: 'INTERNAL' })
  })

  test('a list with a JSON form of its own is sent by its items', async () => {
    class Collection extends Array {
      toJSON = () => rows
    }
    expect(await replied(User.array().or('string'), Collection.from(rows))).toEqual([{ id: 1 }])
  })
})

test('a tag that is itself a union picks the alternative of a query', async () => {
  const schema = z.union([
    z.object({ by: z.literal('id').or(z.literal('age')), value: z.number() }),
    z.object({ by: z.enum(['name', 'city']).nullable(), value: z.string() }),
  ])
  for (const query of [
    { by: 'age', value: 7 },
    { by: 'name', value: '7' },
  ]) {
    expect(await received('query', schema, query)).toEqual(query)
  }
})

test('the last item of a variadic tuple keeps its own fields', async () => {
  const schema = type(['...', type({ id: 'number' }).array(), { at: 'Date' }])
  const body = [
    { id: 1, secret: 's' },
    { at, secret: 's' },
  ]
  expect(await replied(schema, body)).toEqual([{ id: 1 }, { at }])
})

describe('bigints in Zod', () => {
  test('several may be listed, also among other values', async () => {
    const schema = z.array(z.literal(['none', 1n, 2n]))
    expect(await replied(schema, ['none', 1n, 2n])).toEqual(['none', 1n, 2n])
  })

  test('they may be examples', async () => {
    const schema = z.object({ id: z.bigint() }).meta({ examples: [{ id: 1n }] })
    expect(await replied(schema, { id: 2n })).toEqual({ id: 2n })
    expect(shapeOf(schema, 'output').examples).toEqual([{ id: '1' }])
  })
})

describe("Valibot's wrappers that rule out absence", () => {
  const Fields = v.object({
    page: v.number(),
    range: v.required(v.partial(v.object({ at: v.date() }))),
  })
  const Required = wrap(v.required(v.partial(Fields)))
  const value = { page: 2, range: { at } }

  test('keep the types of a query and of a reply', async () => {
    expect(await received('query', Required, value)).toEqual(value)
    expect(await replied(Required, value)).toEqual(value)
  })

  test('have the shape of what they let through', () => {
    const plain = wrap(v.object({ page: v.number(), range: v.object({ at: v.date() }) }))
    expect(shapeOf(Required, 'input')).toEqual(shapeOf(plain, 'input'))
    expect(shapeOf(wrap(v.nonNullable(v.nullable(v.number()))), 'input').type).toBe('number')
  })

  test('may be recursive', async () => {
    const Tree = v.required(v.object({ at: v.date(), children: v.array(v.lazy(() => Tree)) }))
    const tree = { at, children: [{ at, children: [] }] }
    expect(await replied(wrap(Tree), tree)).toEqual(tree)
  })
})

test('a JSON body whose dates cannot be revived is warned of, and no other', () => {
  const warnings = (body) => oneRoute({ body }).warnings
  expect(warnings(v.object({ at: v.optional(v.date()) }))).toEqual([
    expect.stringContaining('toStandardJsonSchema'),
  ])
  expect(warnings(v.object({ type: v.literal('date') }))).toEqual([])
})
