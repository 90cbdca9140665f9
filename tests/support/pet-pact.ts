import { createMock, createTestClient, pactRecorder } from 'tenonkit/testing'
import { petShop } from './pet-shop.js'

/** The Pact file of a consumer's tests, which ran against the mock. */
export async function recordPetCalls() {
  const recorder = pactRecorder({ consumer: 'web' })
  const mock = createMock(petShop, { plugins: [recorder] })
  const client = createTestClient(mock, { headers: { authorization: 'Bearer consumer-secret' } })
  recorder.given('a pet exists', { id: 7 })
  await client.pets.get({ params: { id: 7 } })
  await client.pets.get({ params: { id: 8 }, headers: { prefer: 'code=404' } })
  await client.pets.list({ query: { limit: 5, q: 'a&b é' } })
  await client.pets.list({ query: { limit: 5, q: 'a&b é' } })
  await client.pets.create({ body: { name: 'Rex', kind: 'dog' } })
  await client.greet({ params: { language: 'é s/' } })
  return JSON.parse(JSON.stringify(recorder))
}

/** A provider with data of its own, which has only the pets that a state gives it. */
export function petProvider() {
  const pets = new Map()
  const petWith = (id) => ({
    id,
    name: 'Tom',
    tag: 'AB-123',
    born: new Date(),
    kind: 'cat',
    owner: null,
  })
  const server = createMock(petShop, {
    overrides: {
      pets: {
        get: ({ params, fail }) =>
          pets.has(params.id)
            ? { status: 200, body: pets.get(params.id) }
            : fail('PET_NOT_FOUND', params),
        list: ({ query }) => ({
          status: query.q === 'a&b é' ? 200 : 500,
          body: [petWith(1), petWith(2)],
        }),
        create: () => ({ status: 201, body: petWith(3), headers: { location: '/pets/3' } }),
      },
      greet: ({ params }) => ({
        status: params.language === 'é s/' ? 200 : 500,
        body: { text: 'Olá' },
      }),
    },
  })
  function addPet({ id }) {
    pets.set(id, petWith(id))
    return () => pets.delete(id)
  }
  return { server, states: { 'a pet exists': addPet } }
}
