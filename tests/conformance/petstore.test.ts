import { join } from 'node:path'
import Fastify from 'fastify'
import createOpenApiFetch from 'openapi-fetch'
import { expect, onTestFinished, test } from 'vitest'
import { importFiles } from '../../src/codegen/import/generate.js'
import { mapRoutes } from '../../src/contract/tree.js'
import { serve } from '../../src/hosts/node/index.js'
import { createServer } from '../../src/server/index.js'
import { loadSource } from '../../src/sources/load-source.js'
import { generatedProject } from '../support/generated-code.js'
import { root } from '../support/repository.js'

const petstore = await loadSource(join(root, '../shared/corpus/apis/petstore/openapi.yaml'))
const generated = (file) => generatedProject(importFiles(petstore, { out: '.' })).load(file)
const rex = { id: 7, name: 'Rex', photoUrls: [], tags: [{ name: 'good' }] }

test('openapi-fetch calls the petstore, served from its imported contract', async () => {
  const contract = generated('contract.ts').default
  const pets = new Map()
  const handlers = mapRoutes(contract.routes, () => () => ({ status: 404 }))
  Object.assign(handlers.pet, {
    addPet: ({ body }) => ({
      status: 200,
      body: pets.set(body.id, { ...body, cost: 1 }).get(body.id),
    }),
    getPetById: ({ params }) =>
      pets.has(params.petId) ? { status: 200, body: pets.get(params.petId) } : { status: 404 },
    findPetsByTags: ({ query }) => ({
      status: 200,
      body: query.tags.map((name) => ({ name, photoUrls: [] })),
    }),
  })
  const scopes = { owner: ['read:pets', 'write:pets'], visitor: ['read:pets'] }
  const authenticate = {
    petstore_auth: (id) => ({ id, permissions: scopes[id] }),
    api_key: () => null,
  }
  const { url, close } = await serve(createServer(contract, { handlers, authenticate }), {
    port: 0,
    hostname: '127.0.0.1',
  })
  onTestFinished(() => close())
  const as = (token) =>
    createOpenApiFetch({ baseUrl: url, headers: { authorization: token && `Bearer ${token}` } })
  const owner = as('owner')

  expect((await owner.POST('/pet', { body: rex })).data).toEqual(rex)
  expect((await owner.GET('/pet/{petId}', { params: { path: { petId: 7 } } })).data).toEqual(rex)
  expect(
    (await owner.GET('/pet/{petId}', { params: { path: { petId: 8 } } })).response.status,
  ).toBe(404)
  const byTags = await owner.GET('/pet/findByTags', { params: { query: { tags: ['a,b', 'c d'] } } })
  expect(byTags.data.map(({ name }) => name)).toEqual(['a,b', 'c d'])
  expect((await owner.POST('/pet', { body: { ...rex, status: 'lost' } })).error).toMatchObject({
    status: 400,
    issues: [{ in: 'body', path: ['status'] }],
  })
  expect((await as('visitor').POST('/pet', { body: rex })).response.status).toBe(403)
  expect((await as(null).POST('/pet', { body: rex })).response.status).toBe(401)
})

test('the imported client calls a plain Fastify server', async () => {
  const app = Fastify()
  const seen = []
  app.addContentTypeParser('application/octet-stream', { parseAs: 'string' }, (_, text, done) =>
    done(null, text),
  )
  app.addHook(
    'preHandler',
    async ({ url, body, headers }) => void seen.push([url, body, headers.api_key]),
  )
  app.post('/v3/pet', ({ body }) => body)
  app.get('/v3/pet/findByTags', () => [rex])
  app.delete('/v3/pet/:id', (_, reply) => reply.code(400).send())
  app.post('/v3/pet/:id/uploadImage', () => ({ code: 1 }))
  app.get('/v3/user/login', (_, reply) =>
    reply.header('x-rate-limit', '50').type('application/json').send('"token"'),
  )
  const address = await app.listen({ port: 0, host: '127.0.0.1' })
  onTestFinished(() => app.close())
  const { pet, user } = generated('client.ts').createClient({ baseUrl: `${address}/v3` })

  expect(await pet.addPet({ body: rex })).toMatchObject({ ok: true, body: rex })
  expect((await pet.findPetsByTags({ query: { tags: ['a', 'b c'] } })).body).toEqual([rex])
  expect(await pet.deletePet({ params: { petId: 7 }, headers: { api_key: 'k' } })).toMatchObject({
    ok: false,
    status: 400,
  })
  expect((await pet.uploadFile({ params: { petId: 7 }, body: new Blob(['png']) })).body).toEqual({
    code: 1,
  })
  expect(await user.loginUser()).toMatchObject({ body: 'token', headers: { 'X-Rate-Limit': 50 } })
  expect(seen).toEqual([
    ['/v3/pet', rex, undefined],
    ['/v3/pet/findByTags?tags=a&tags=b%20c', undefined, undefined],
    ['/v3/pet/7', undefined, 'k'],
    ['/v3/pet/7/uploadImage', 'png', undefined],
    ['/v3/user/login', undefined, undefined],
  ])
})
