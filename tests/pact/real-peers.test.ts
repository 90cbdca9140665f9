import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { MatchersV3, PactV3, PactV4, Verifier } from '@pact-foundation/pact'
import { http } from 'msw'
import { setupServer } from 'msw/node'
import { createClient } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { checkPact, createMock, mswHandlers, verifyPact } from 'tenonkit/testing'
import { expect, onTestFinished, test } from 'vitest'
import { petProvider, recordPetCalls } from '../support/pet-pact.js'
import { petShop } from '../support/pet-shop.js'
import { temporaryFolder } from '../support/temporary-folder.js'

process.env.PACT_DO_NOT_TRACK = 'true'

async function verifyWithPact(server, stateHandlers) {
  const file = join(temporaryFolder(), 'pact.json')
  writeFileSync(file, JSON.stringify(await recordPetCalls()))
  const { url, close } = await serve(server, { port: 0 })
  onTestFinished(() => close())
  return new Verifier({
    providerBaseUrl: url,
    pactUrls: [file],
    stateHandlers,
    customProviderHeaders: { authorization: 'Bearer provider' },
    logLevel: 'error',
  }).verifyProvider()
}

test("Pact's verifier accepts a recorded pact, against a provider with other data", async () => {
  const { server, states } = petProvider()
  const seen = []
  await verifyWithPact(server, {
    'a pet exists': async (params) => void seen.push(params, states['a pet exists'](params)),
  })
  expect(seen[0]).toEqual({ id: 7 })
})

test("Pact's verifier fails a provider that lacks the state", async () => {
  const verifying = verifyWithPact(petProvider().server, { 'a pet exists': async () => {} })
  await expect(verifying).rejects.toThrow()
})

const { eachLike, integer, like, regex } = MatchersV3
const pet = { id: integer(7), name: like('Rex'), tag: regex('[A-Z]{2}-\\d+', 'XY-111') }
const query = { q: 'a&b é' }
const call = ({ url }) => fetch(`${url}/pets?q=${encodeURIComponent(query.q)}`)

const CONSUMERS = {
  3: (options) =>
    new PactV3(options)
      .given('a pet exists', { id: 7 })
      .uponReceiving('a search')
      .withRequest({ method: 'GET', path: '/pets', query })
      .willRespondWith({ status: 200, body: eachLike(pet) })
      .executeTest(call),
  4: (options) =>
    new PactV4(options)
      .addInteraction()
      .given('a pet exists', { id: 7 })
      .uponReceiving('a search')
      .withRequest('GET', '/pets', (request) => request.query(query))
      .willRespondWith(200, (response) => response.jsonBody(eachLike(pet)))
      .executeTest(call),
}

test.each([3, 4])(
  'a pact of version %i that Pact wrote is checked and replayed',
  async (version) => {
    const dir = temporaryFolder()
    await CONSUMERS[version]({ consumer: 'web', provider: 'pets', dir, logLevel: 'error' })
    const pact = JSON.parse(readFileSync(join(dir, 'web-pets.json'), 'utf8'))
    const { server, states } = petProvider()
    expect(await checkPact(petShop, pact)).toMatchObject({ ok: true })
    expect(await verifyPact(server, pact, { states })).toMatchObject({ ok: true })

    server.override({ pets: { list: { status: 200, body: [] } } })
    await expect(verifyPact(server, pact, { states })).rejects.toThrow(/0 items, which is too few/)
  },
)

test('Mock Service Worker serves a mock, and leaves other requests to other handlers', async () => {
  const baseUrl = 'http://127.0.0.1:1234/api.v2'
  const worker = setupServer(
    ...mswHandlers(createMock(petShop), { http, baseUrl }),
    http.all(/./, () => new Response('Another')),
  )
  worker.listen({ onUnhandledRequest: 'error' })
  onTestFinished(() => worker.close())
  const client = createClient(petShop, { baseUrl, headers: { authorization: 'Bearer x' } })
  const body = { name: 'Rex', kind: 'dog' }
  expect(await client.pets.create({ body })).toMatchObject({ status: 201, body })
  expect((await client.pets.list({ query: { limit: 0 } })).status).toBe(400)
  expect(await (await fetch(`${baseUrl}/cats`)).text()).toBe('Another')
  expect(await (await fetch('http://127.0.0.1:1234/pets')).text()).toBe('Another')
})
