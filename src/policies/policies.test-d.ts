import { defineContract, group, type RouteResult, route } from 'tenonkit'
import { expectTypeOf, test } from 'vitest'

const responses = { 204: null }

const { routes } = defineContract({
  routes: {
    plain: route({ method: 'POST', path: '/plain', responses }),
    slow: route({
      method: 'GET',
      path: '/slow',
      timeoutMs: 5,
      rateLimit: { limit: 1, windowMs: 1, key: ({ header }) => header('x-team') },
      responses,
    }),
    things: group(
      { idempotent: true, cache: true },
      {
        get: route({ method: 'GET', path: '/', responses }),
        post: route({ method: 'POST', path: '/', responses }),
        put: route({ method: 'PUT', path: '/', idempotent: false, responses }),
      },
    ),
  },
})

type Usual = RouteResult<typeof routes.plain>['status']
type Added<R extends { status: number }> = Exclude<R['status'], Usual>

test('a result has the statuses that its policies add, and no others', () => {
  expectTypeOf<Extract<Usual, 304 | 409 | 422 | 504>>().toBeNever()
  expectTypeOf<Added<RouteResult<typeof routes.slow>>>().toEqualTypeOf<504>()
  expectTypeOf<Added<RouteResult<typeof routes.things.get>>>().toEqualTypeOf<304>()
  expectTypeOf<Added<RouteResult<typeof routes.things.post>>>().toEqualTypeOf<409 | 422>()
  expectTypeOf<Added<RouteResult<typeof routes.things.put>>>().toBeNever()
})
