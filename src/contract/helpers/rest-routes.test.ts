import { defineContract, listRoutes, restRoutes } from 'tenonkit'
import { expect, test } from 'vitest'

const responses = { 204: null }

test('names give methods and paths, and the options are those of a group', () => {
  const comments = restRoutes(
    'comments',
    {
      listComments: { responses },
      remove: { responses },
      pin: { method: 'POST', path: '/:id/pin', responses },
    },
    { parent: 'posts', prefix: '/api', tags: ['talk'] },
  )
  const routes = listRoutes(defineContract({ routes: { comments } }).routes)
  expect(routes.map(({ method, path, tags }) => `${method} ${path} ${tags}`)).toEqual([
    'GET /api/posts/:postId/comments talk',
    'DELETE /api/posts/:postId/comments/:id talk',
    'POST /api/posts/:postId/comments/:id/pin talk',
  ])
})

test('a name that fits no convention is refused with the remedy', () => {
  expect(() => restRoutes('users', { ban: { responses } })).toThrow(/"users.ban".*"method"/)
})
