import { Zodios } from '@zodios/core'
import { zodiosApp } from '@zodios/express'
import express from 'express'
import { createClient } from 'tenonkit/client'
import { toNodeListener } from 'tenonkit/node'
import { toOpenApi } from 'tenonkit/openapi'
import { createServer } from 'tenonkit/server'
import { fromZodios } from 'tenonkit/zodios'
import { expect, test } from 'vitest'
import { listen } from '../support/listen.js'
import { api } from './peers/zodios-api.js'

const contract = fromZodios(api)
const headers = { 'x-key': 'k' }

function findUser({ params: { team, id }, headers }) {
  if (id === 1) return { status: 404, body: { hidden: true } }
  if (id === 2) return { status: 503, body: { message: 'Down' } }
  return { status: 200, body: { id, name: `${team} ${headers['x-key']}` } }
}
const listUsers = ({ query }) => [...(query.tags ?? []), `${query.limit + 1}`]

test("a Zodios client calls Tenon's server", async () => {
  const server = createServer(contract, {
    handlers: {
      getUser: findUser,
      'get /users': (call) => ({ status: 200, body: listUsers(call) }),
      createUser: ({ body }) => ({ status: 201, body: { id: 1, ...body, secret: 1 } }),
      login: () => ({ status: 204 }),
      upload: async ({ body }) => ({ status: 200, body: await body.file.text() }),
    },
  })
  const axiosConfig = { proxy: false }
  const client = new Zodios(await listen(toNodeListener(server)), api, { axiosConfig })
  const getUser = (id) => client.getUser({ params: { team: 'a', id }, headers })

  expect(await getUser(7)).toEqual({ id: 7, name: 'a k' })
  await expect(getUser(1)).rejects.toMatchObject({ response: { data: { hidden: true } } })
  expect(await client.get('/users', { queries: { tags: ['1'] } })).toEqual(['1', '11'])
  expect(await client.createUser({ name: 'b' })).toEqual({ id: 1, name: 'b' })
  expect(await client.login({ name: 'a b' })).toBe('')
  expect(await client.upload({ file: new File(['hi'], 'a') })).toBe('hi')
})

test("Tenon's client calls a Zodios server", async () => {
  const outer = express().set('query parser', 'extended').use(express.urlencoded())
  // Zodios writes parsed values back into the query, which Express 5 makes anew on each read.
  outer.use((req, _res, next) =>
    next(void Object.defineProperty(req, 'query', { value: req.query })),
  )
  const app = zodiosApp(api, { express: outer })
  app.get('/teams/:team/users/:id', (req, res) => {
    const { status, body } = findUser(req)
    res.status(status).json(body)
  })
  app.get('/users', (req, res) => res.json(listUsers(req)))
  app.post('/users', (req, res) => res.status(201).json({ id: 1, ...req.body }))
  app.post('/login', (_req, res) => res.status(204).end())
  const client = createClient(contract, { baseUrl: await listen(app), headers })
  const getUser = (id) => client.getUser({ params: { team: 'a', id } })

  expect((await getUser(7)).body).toEqual({ id: 7, name: 'a k' })
  expect(await getUser(2)).toMatchObject({ ok: false, status: 503, body: { message: 'Down' } })
  expect((await client['get /users']({ query: { tags: ['1'], limit: 2 } })).body).toEqual([
    '1',
    '3',
  ])
  expect((await client.createUser({ body: { name: 'b' } })).body).toEqual({ id: 1, name: 'b' })
  expect((await client.login({ body: { name: 'a b' } })).status).toBe(204)
})

test('OpenAPI knows which parameters may be left out', () => {
  const { paths } = toOpenApi(contract)
  expect(paths['/users'].get.parameters.filter(({ required }) => required)).toEqual([])
  expect(paths['/teams/{team}/users/{id}'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'x-key', required: true, description: 'The key' }),
  )
})
