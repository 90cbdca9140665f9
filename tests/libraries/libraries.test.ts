import { multipart, withShape } from 'tenonkit'
import { toOpenApi } from 'tenonkit/openapi'
import * as v from 'valibot'
import { describe, expect, test, vi } from 'vitest'
import { oneRoute } from '../support/one-route.js'
import { libraries } from './schemas.js'

const at = new Date('2024-01-02T03:04:05.006Z')
const echo = (schema) =>
  oneRoute({ body: schema, responses: { 200: schema } }, ({ body }) => ({ status: 200, body }))
const replying = (schema, body) =>
  oneRoute({ responses: { 200: schema } }, () => ({ status: 200, body }))

describe.each(libraries)('$name', ({ build, async }) => {
  const check = vi.fn((name) => (async ? Promise.resolve(name === 'ada') : name === 'ada'))
  const schemas = build(check)

  test('plain types are read from a query string', async () => {
    const { call, calls } = oneRoute({ query: schemas.Query })
    const query = { page: 2, on: false, code: '007', ids: [1], since: at, big: 2n ** 64n }
    await call({ query })
    expect(calls[0].query).toEqual(query)
  })

  test('a default fills in what the caller leaves out', async () => {
    const { call, calls } = oneRoute({ query: schemas.Query })
    await call()
    expect(calls[0].query).toEqual({ page: 1 })
  })

  test('Dates and bigints travel both ways', async () => {
    const { call, calls } = echo(schemas.Natives)
    const body = { at, big: -(2n ** 64n), text: at.toISOString(), never: null }
    expect((await call({ body })).body).toEqual(body)
    expect(calls[0].body).toEqual(body)
  })

  test('a transform runs once in each direction, on the server', async () => {
    const { call, calls } = oneRoute(
      { body: schemas.Length, responses: { 200: schemas.Length } },
      () => ({ status: 200, body: { size: 'ab' } }),
    )
    expect((await call({ body: { size: 'abc' } })).body).toEqual({ size: 2 })
    expect(calls[0].body).toEqual({ size: 3 })
  })

  test('a refinement runs once on a request and once on a reply', async () => {
    const { call } = echo(schemas.Checked)
    expect((await call({ body: { name: 'ada' } })).status).toBe(200)
    expect(check).toHaveBeenCalledTimes(2)
    expect((await call({ body: { name: 'bob' } })).body.issues).toMatchObject([{ path: ['name'] }])
    expect((await replying(schemas.Checked, { name: 'bob' }).call()).status).toBe(500)
  })

  test('a recursive schema revives and drops at every level', async () => {
    const tree = (extra) => ({ at, children: [{ at, children: [{ at, children: [], ...extra }] }] })
    expect((await echo(schemas.Tree).call({ body: tree({ secret: 1 }) })).body).toEqual(tree())
  })

  test.each([
    { kind: 'event', value: at },
    { kind: 'label', value: at.toISOString() },
    { kind: 'label', value: '12' },
    { kind: 'count', value: 12 },
  ])('the tag of a union decides how $kind $value is read', async (value) => {
    expect((await echo(schemas.Shape).call({ body: value })).body).toEqual(value)
    const { call, calls } = oneRoute({ query: schemas.Shape })
    await call({ query: value })
    expect(calls[0].query).toEqual(value)
  })

  test("a field of another alternative does not leak through a union's reply", async () => {
    const { call } = replying(schemas.Shape, { kind: 'label', value: 'a', unit: 'secret' })
    expect((await call()).body).toEqual({ kind: 'label', value: 'a' })
  })

  test('undeclared fields are dropped from a reply, and a record keeps its keys', async () => {
    const account = { id: 1, hash: 'secret', owners: [{ name: 'ada', email: 'secret' }] }
    const { body } = await replying(schemas.Account, account).call()
    expect(body).toEqual({ id: 1, owners: [{ name: 'ada' }] })
    expect((await replying(schemas.Counts, { a: 1, b: 2 }).call()).body).toEqual({ a: 1, b: 2 })
  })

  test('a file arrives in a multipart body', async () => {
    const { call, calls } = oneRoute({ body: multipart(schemas.Upload) })
    await call({ body: { file: new File(['text'], 'a.txt'), pages: 2 } })
    const { file, pages } = calls[0].body
    expect([file.name, await file.text(), pages]).toEqual(['a.txt', 'text', 2])
  })

  test('issues have paths, and never the submitted values', async () => {
    const body = { password: 'hunter2', pin: 'hunter3', role: 'hunter4' }
    const result = await oneRoute({ body: schemas.Login }).call({ body })
    expect(result.body.issues.map(({ path }) => path).sort()).toEqual([
      ['password'],
      ['pin'],
      ['role'],
    ])
    expect(JSON.stringify(result.body)).not.toContain('hunter')
  })

  test('OpenAPI describes the text that Dates and bigints become', () => {
    const document = JSON.stringify(toOpenApi(echo(schemas.Natives).contract))
    expect(document).toContain('"at":{"type":"string","format":"date-time"}')
    expect(document).toMatch(/"big":\{"type":"string"/)
  })
})

describe('a schema without a shape', () => {
  const Page = v.object({ page: v.number() })

  test('still validates', async () => {
    const { call } = echo(Page)
    expect((await call({ body: { page: 1 } })).body).toEqual({ page: 1 })
    expect((await call({ body: { page: 'x' } })).status).toBe(400)
  })

  test('is named, with the remedy, wherever the shape is needed', async () => {
    const remedy = /"only".*toStandardJsonSchema/s
    const { contract, warnings } = oneRoute({ query: Page })
    expect(warnings).toEqual([expect.stringMatching(remedy)])
    expect(() => toOpenApi(contract)).toThrow(remedy)

    const { call, errors } = replying(v.date(), at)
    expect((await call()).status).toBe(500)
    expect(errors[0].message).toMatch(remedy)
  })

  test('can be given one', async () => {
    const shape = { type: 'object', properties: { page: { type: 'number' } } }
    const { call, calls } = oneRoute({ query: withShape(Page, shape) })
    await call({ query: { page: 2 } })
    expect(calls[0].query).toEqual({ page: 2 })
  })
})
