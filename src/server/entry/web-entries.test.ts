import { expect, test } from 'vitest'
import { oneRoute } from '../../../tests/support/one-route.js'

test("fetch takes a Worker's arguments, and keeps it alive for after-hooks", async () => {
  const seen = []
  const { server } = oneRoute({}, ({ after, host }) => {
    after(() => seen.push(host))
    return { status: 204 }
  })
  const context = {
    work: [],
    waitUntil(promise) {
      this.work.push(promise)
    },
  }
  await server.fetch(new Request('http://localhost/', { method: 'POST' }), 'env', context)
  expect(seen).toEqual([])
  await Promise.all(context.work)
  expect(seen).toEqual(['env'])
})

test.each([
  ['/v1', 204],
  ['/v1/?a=1', 204],
  ['/v10', 404],
])('under the base path /v1, %s gives %i', async (path, status) => {
  const { server } = oneRoute({})
  const request = new Request(`http://localhost${path}`, { method: 'POST' })
  expect((await server.respond(request, { basePath: '/v1' })).status).toBe(status)
})
