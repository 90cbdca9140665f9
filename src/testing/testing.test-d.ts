import { createMock, createTestClient, verify } from 'tenonkit/testing'
import { expectTypeOf, test } from 'vitest'
import { petShop } from '../../tests/support/pet-shop.js'

test('overrides are typed by their routes', () => {
  const mock = createMock(petShop, { overrides: { pets: { list: { status: 200, body: [] } } } })
  mock.override({
    greet: ({ params }) => {
      expectTypeOf(params.language).toEqualTypeOf<string>()
      return { status: 410, body: { since: 1 } }
    },
  })
  // @ts-expect-error The status is not declared.
  mock.override({ greet: { status: 201, body: { text: '' } } })
  // @ts-expect-error The body is that of another status.
  mock.override({ greet: () => ({ status: 200, body: { since: 1 } }) })
  // @ts-expect-error There is no such route.
  mock.override({ pets: { lst: { status: 200, body: [] } } })
})

test("a test client is its contract's client, and takes any principal", async () => {
  const mock = createMock(petShop)
  const client = createTestClient(mock, { user: { id: 1, team: 'blue' } })
  const result = await client.pets.get({ params: { id: 1 } })
  if (result.ok) expectTypeOf(result.body.born).toEqualTypeOf<Date>()
  expectTypeOf((await verify(mock)).ok).toEqualTypeOf<boolean>()
})
