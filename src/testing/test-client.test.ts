import { defineContract, route } from 'tenonkit'
import { unwrap } from 'tenonkit/client'
import { createServer } from 'tenonkit/server'
import { CookieJar, createTestClient } from 'tenonkit/testing'
import { expect, test } from 'vitest'
import { z } from 'zod'

const contract = defineContract({
  security: { session: { type: 'apiKey', in: 'cookie', name: 'sid' } },
  auth: false,
  routes: {
    bake: route({
      method: 'POST',
      path: '/oven/bake',
      body: z.array(z.string()),
      responses: { 204: null },
    }),
    taste: route({ method: 'GET', path: '/*where', responses: { 200: z.string() } }),
    admin: route({
      method: 'POST',
      path: '/admin',
      auth: { scheme: 'session', roles: ['admin'] },
      responses: { 200: z.string() },
    }),
  },
})

const server = createServer(contract, {
  authenticate: { session: (id) => ({ id, roles: ['admin'] }) },
  handlers: {
    bake: ({ body }) => ({ status: 204, headers: { 'set-cookie': body } }),
    taste: ({ header }) => ({ status: 200, body: header('cookie') ?? '' }),
    admin: ({ user }) => ({ status: 200, body: user.id }),
  },
})

test('calls as a principal, whose rights are still checked', async () => {
  const as = (user) => createTestClient(server, { user }).admin()
  expect((await as({ id: 'ada', roles: ['admin'] })).body).toBe('ada')
  expect([(await as({ id: 'bo' })).status, (await as(undefined)).status]).toEqual([403, 401])
})

test('a cookie logs in the client that got it, and no other', async () => {
  const jar = new CookieJar()
  const client = createTestClient(server, { jar })
  await client.bake({ body: ['sid=ada; Path=/; HttpOnly; Secure'] })
  expect([(await client.admin()).body, jar.get('sid')]).toEqual(['ada', 'ada'])
  expect((await createTestClient(server).admin()).status).toBe(401)
  jar.clear()
  expect((await client.admin()).status).toBe(401)
})

test('cookies keep to their paths, are replaced, and expire', async () => {
  const client = createTestClient(server)
  const taste = (where, headers) => unwrap(client.taste({ params: { where }, headers }))
  await client.bake({ body: ['a=1; Path=/', 'near=x=y', 'b=2; path=/', 'c=3; Path=/'] })
  const past = 'Expires=Thu, 01 Jan 1970 00:00:00 GMT'
  await client.bake({
    body: ['b=; Path=/; Max-Age=0', `c=; Path=/; ${past}`, `a=9; Path=/; ${past}; Max-Age=600`],
  })
  expect([await taste('oven/door'), await taste('ovens')]).toEqual(['near=x=y; a=9', 'a=9'])
  expect(await taste('table', { cookie: 'a=own' })).toBe('a=own')
})
