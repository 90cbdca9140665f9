import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { scope, type } from 'arktype'
import { defineContract, route, withShape } from 'tenonkit'
import { toOpenApi } from 'tenonkit/openapi'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { shapeOf } from '../../../schema/shape.js'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })

/** Exports a route for each `[request, response]`, and picks out their schemas. */
function exported(pairs, settings = {}) {
  const routes = Object.entries(pairs).map(([name, [body, reply = null]]) => [
    name,
    route({ method: 'POST', path: `/${name}`, body, responses: { 200: reply } }),
  ])
  const contract = defineContract({ ...settings, routes: Object.fromEntries(routes) })
  const { paths, components } = toOpenApi(contract, { serverErrors: false })
  const json = (holder) => holder.content['application/json'].schema
  return {
    components,
    schemas: components?.schemas ?? {},
    request: (name) => json(paths[`/${name}`].post.requestBody),
    response: (name) => json(paths[`/${name}`].post.responses[200]),
  }
}

const ZodTree = z.object({
  get kids() {
    return z.array(ZodTree)
  },
})
const ValibotTree = v.object({ kids: v.array(v.lazy(() => ValibotTree)) })
const ArkTree = type({ kids: 'this[]' })
const ValibotUser = v.object({ id: v.string() })
const ZodUser = z.object({ id: z.string() })
const ArkUser = type({ id: 'string' })
const ValibotNamed = v.pipe(ValibotUser, v.metadata({ id: 'User' }))

describe.each([
  {
    library: 'Zod',
    user: ZodUser,
    team: z.object({ lead: ZodUser }),
    named: z.object({ lead: ZodUser.meta({ id: 'User' }) }),
    tree: ZodTree,
    forest: z.array(ZodTree),
    defaults: z.object({
      fixed: z.date().default(new Date(0)),
      count: z.number().default(1),
      now: z.date().default(() => new Date()),
      soon: z.number().default(() => Date.now() + 1e6),
      today: z.string().default(() => new Date().toISOString().slice(0, 10)),
      id: z.string().default(() => crypto.randomUUID()),
    }),
    fixed: { fixed: '1970-01-01T00:00:00.000Z', count: 1 },
  },
  {
    library: 'Valibot',
    user: toStandardJsonSchema(ValibotUser),
    team: toStandardJsonSchema(v.object({ lead: ValibotUser })),
    named: toStandardJsonSchema(v.object({ lead: ValibotNamed })),
    tree: toStandardJsonSchema(ValibotTree),
    forest: toStandardJsonSchema(v.array(ValibotTree)),
    defaults: toStandardJsonSchema(
      v.object({
        big: v.optional(v.bigint(), 5n),
        now: v.optional(v.date(), () => new Date()),
        id: v.optional(v.string(), () => crypto.randomUUID()),
      }),
    ),
    fixed: { big: '5' },
  },
  {
    library: 'ArkType',
    user: ArkUser,
    team: type({ lead: ArkUser }),
    named: scope({ User: { id: 'string' } }).type({ lead: 'User' }),
    tree: ArkTree,
    forest: ArkTree.array(),
    defaults: type({
      count: 'number = 1',
      now: ['Date', '=', () => new Date()],
      id: ['string', '=', () => crypto.randomUUID()],
    }),
    fixed: { count: 1 },
  },
])('$library', ({ user, team, named, tree, forest, defaults, fixed }) => {
  const User = { type: 'object', properties: { id: { type: 'string' } }, required: ['id'] }

  test('a listed schema is one component for both directions, nested too', () => {
    const { schemas, request, response } = exported(
      { a: [user, team] },
      { schemas: { User: user } },
    )
    expect(schemas).toEqual({ User })
    expect(request('a')).toEqual(ref('User'))
    expect(response('a').properties.lead).toEqual(ref('User'))
  })

  test('a name from the library makes a component', () => {
    const { schemas, request } = exported({ a: [named] })
    expect(schemas).toEqual({ User })
    expect(request('a').properties.lead).toEqual(ref('User'))
  })

  test.each([
    ['AResponse', {}],
    ['Tree', { schemas: { Tree: tree } }],
  ])('a recursive schema is the one component %s', (name, settings) => {
    const { schemas, response } = exported({ a: [null, tree], b: [null, forest] }, settings)
    expect(Object.keys(schemas)).toEqual([name])
    expect(schemas[name].properties.kids.items).toEqual(ref(name))
    expect([response('a'), response('b').items]).toEqual([ref(name), ref(name)])
  })

  test('only defaults that are the same on every run are kept, in wire form', () => {
    const { properties } = exported({ a: [defaults] }).request('a')
    const kept = Object.entries(properties).filter(([, schema]) => 'default' in schema)
    expect(Object.fromEntries(kept.map(([name, schema]) => [name, schema.default]))).toEqual(fixed)
  })
})

test('forms are apart only where they differ, transitively', () => {
  const Place = z.object({ city: z.string() }).meta({ id: 'Place' })
  const User = z.object({ role: z.string().default('x'), at: Place }).meta({ id: 'User' })
  const Team = z.object({ lead: User }).meta({ id: 'Team' })
  const { schemas } = exported({ a: [Team, Team] })
  expect(Object.keys(schemas)).toEqual(['Place', 'Team', 'TeamInput', 'User', 'UserInput'])
  expect(schemas.TeamInput.properties.lead).toEqual(ref('UserInput'))
  expect(schemas.UserInput.required).toEqual(['at'])
  expect(Object.keys(exported({ a: [Team] }).schemas)).toEqual(['Place', 'Team', 'User'])
})

test('different schemas with one name all survive, under legal names', () => {
  const titled = (title, key) => z.object({ [key]: z.string() }).meta({ title })
  const { schemas, response } = exported(
    {
      a: [null, titled('Café menu', 'a')],
      b: [null, titled('CafeMenu', 'b')],
      c: [null, titled('菜单', 'c')],
    },
    { openapi: { components: { schemas: { Schema: { type: 'null' } } } } },
  )
  expect(['a', 'b', 'c'].map(response)).toEqual(['CafeMenu', 'CafeMenu2', 'Schema2'].map(ref))
  expect(schemas.CafeMenu2.required).toEqual(['b'])
  expect(schemas.Schema).toEqual({ type: 'null' })
})

test('listed schemas that look alike keep their own names, and a plain string stays one', () => {
  const [Cat, Dog, Name] = [
    z.object({ name: z.string() }),
    z.object({ name: z.string() }),
    z.string(),
  ]
  const pairs = { a: [Cat, Dog], b: [Name, z.array(Dog)] }
  const { request, response, schemas } = exported(pairs, { schemas: { Cat, Dog, Name } })
  expect([request('a'), response('a'), request('b')]).toEqual(['Cat', 'Dog', 'Name'].map(ref))
  expect(response('b').items.$ref).toBeUndefined()
  expect(schemas.Cat.properties.name).toEqual({ type: 'string' })
})

test('what one use says of a schema stands beside the reference', () => {
  const team = z.object({ lead: ZodUser.describe('Leads') })
  const { request } = exported({ a: [team] }, { schemas: { User: ZodUser } })
  expect(request('a').properties.lead).toEqual({ ...ref('User'), description: 'Leads' })

  const pair = v.object({ a: v.optional(ValibotNamed, { id: '1' }), b: ValibotNamed })
  const valibot = exported({ a: [toStandardJsonSchema(pair)] })
  expect(valibot.request('a').properties).toEqual({
    a: { ...ref('User'), default: { id: '1' } },
    b: ref('User'),
  })
  expect(valibot.schemas.User.default).toBeUndefined()
})

test('an object that routes share is named the same in any order; one used once is not', () => {
  const user = z.object({ id: z.string(), name: z.string() })
  const pairs = { list: [z.object({ q: z.string() }), z.array(user)], get: [null, user] }
  for (const order of [pairs, { get: pairs.get, list: pairs.list }]) {
    const { schemas, response } = exported(order)
    expect(Object.keys(schemas)).toEqual(['GetResponse'])
    expect(response('list').items).toEqual(ref('GetResponse'))
  }
})

test('an object with one property is shared only if it is the very same schema', () => {
  expect(Object.keys(exported({ a: [ZodUser], b: [ZodUser] }).schemas)).toEqual(['ARequest'])
  expect(exported({ a: [ZodUser], b: [z.object({ id: z.string() })] }).schemas).toEqual({})
})

test('properties named like keywords, and data, are left alone', () => {
  const data = { id: 'x', $schema: 'y', required: [], $ref: '#', 'x-tenon-type': 'date' }
  const properties = Object.fromEntries(
    [...Object.keys(data), '__proto__', 'default', '$defs'].map((key) => [key, { const: data }]),
  )
  const shape = { type: 'object', properties, default: data, examples: [data] }
  expect(exported({ a: [withShape(z.any(), shape)] }).request('a')).toEqual(shape)
})

test('a union gets a discriminator only if one property tells its arms apart', () => {
  const cat = z.object({ kind: z.literal('cat') })
  const Pet = z.discriminatedUnion('kind', [cat, z.object({ kind: z.enum(['dog', 'pup']) })])
  const overlapping = z.union([cat, z.object({ kind: z.string() })])
  const { schemas, response } = exported({ a: [Pet, overlapping] }, { schemas: { Pet } })
  expect(schemas.Pet).toEqual({
    oneOf: [ref('PetCat'), ref('PetDog')],
    discriminator: {
      propertyName: 'kind',
      mapping: { cat: ref('PetCat').$ref, dog: ref('PetDog').$ref, pup: ref('PetDog').$ref },
    },
  })
  expect(response('a').discriminator).toBeUndefined()
})

test.each([z.object, z.strictObject])('an intersection describes the bytes sent', (object) => {
  const both = object({ a: z.string() })
    .meta({ id: 'A' })
    .and(object({ b: z.string() }))
  const { response, components } = exported({ a: [null, both] })
  const accepts = new Ajv2020({ strict: false }).compile({ ...response('a'), components })
  expect([accepts({ a: '', b: '' }), accepts({ a: '' })]).toEqual([true, false])
})

test('an object that its author closed stays closed', () => {
  const { response } = exported({ a: [null, z.strictObject({ inner: z.object({}) })] })
  expect(response('a').additionalProperties).toBe(false)
  expect(response('a').properties.inner.additionalProperties).toBeUndefined()
})

test('a long chain of definitions does not overflow the stack', () => {
  const link = (_, at) => [
    `N${at}`,
    { properties: { next: { $ref: `#/$defs/N${(at + 1) % 5000}` } } },
  ]
  const shape = {
    $ref: '#/$defs/N0',
    $defs: Object.fromEntries(Array.from({ length: 5000 }, link)),
  }
  expect(Object.keys(exported({ a: [withShape(z.any(), shape)] }).schemas)).toHaveLength(5000)
})

test('shapes are neither changed nor shared with the document', () => {
  const schema = z.object({ at: z.date(), role: z.enum(['a']), tree: ZodTree })
  const before = JSON.stringify(shapeOf(schema, 'input'))
  exported({ a: [schema] })
    .request('a')
    .properties.role.enum.push('b')
  expect(JSON.stringify(shapeOf(schema, 'input'))).toBe(before)
})

test('a schema without a shape names the route, the part and the remedy', () => {
  expect(() => exported({ a: [null, ValibotUser] })).toThrow(
    /response 200 of route "a" \(POST \/a\).*toStandardJsonSchema/,
  )
  const clash = z.tuple([z.string().meta({ id: 'X' }), z.number().meta({ id: 'X' })])
  expect(() => exported({ a: [clash] })).toThrow(/"body" of route "a".*Duplicate.*withShape/)
})
