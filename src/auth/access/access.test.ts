import { defineContract, route } from 'tenonkit'
import {
  accessPolicy,
  allOf,
  anyOf,
  hasPermission,
  hasRole,
  not,
  roleHierarchy,
  withUser,
} from 'tenonkit/auth'
import { base, createServer } from 'tenonkit/server'
import { expect, test } from 'vitest'
import { BEARER, silent } from '../../../tests/support/auth-server.js'

const expand = roleHierarchy({
  admin: { includes: ['editor'] },
  editor: { includes: ['reader'], permissions: ['write'] },
  reader: { permissions: ['read'] },
})

/** Calls a guarded route, for readers, as a user who is named after their one role. */
async function statusOf(role: string, guard = () => true) {
  const only = route({ method: 'GET', path: '/', responses: { 204: null } })
  const auth = { scheme: 'bearer', roles: ['reader'] }
  const contract = defineContract({ security: { bearer: BEARER }, auth, routes: { only } })
  const find = (id) => ({ id, roles: [id] })
  const server = createServer(contract, {
    authenticate: {
      bearer: withUser(find, (user) => (user.id === 'removed' ? null : expand(user))),
    },
    handlers: base()
      .guard(guard)
      .for(contract)
      .handle({ only: () => ({ status: 204 }) }),
    logger: silent,
  })
  return (await server.fetch('http://localhost/', { headers: { authorization: `Bearer ${role}` } }))
    .status
}

test('a role brings those below it, for the contract too', async () => {
  expect(expand({ id: 1, roles: ['admin', 'constructor'], permissions: ['own'] })).toEqual({
    id: 1,
    roles: ['admin', 'editor', 'reader', 'constructor'],
    permissions: ['own', 'write', 'read'],
  })
  expect(await Promise.all(['admin', 'guest', 'removed'].map((role) => statusOf(role)))).toEqual([
    204, 403, 401,
  ])
})

test('guards combine', async () => {
  const guard = anyOf(
    hasRole('admin'),
    allOf(
      hasPermission('read'),
      not(async (call) => hasPermission('write')(call)),
    ),
  )
  expect(
    await Promise.all(['admin', 'editor', 'reader'].map((role) => statusOf(role, guard))),
  ).toEqual([204, 403, 204])
})

test.each([() => undefined, () => 'yes', () => Promise.reject(new Error('down'))])(
  'a guard without a verdict never passes, even negated (%#)',
  async (guard) => {
    expect([await statusOf('admin', not(guard)), await statusOf('admin', anyOf(guard))]).toEqual([
      500, 500,
    ])
  },
)

test('a policy judges things, lists and calls', async () => {
  const posts = accessPolicy({ edit: async (user, post) => post.by === user.id })
  const [user, own, other] = [{ id: 'editor' }, { by: 'editor' }, { by: 'admin' }]
  expect([
    await posts.can(null, 'edit', own),
    await posts.filter(user, 'edit', [own, other]),
  ]).toEqual([false, [own]])
  await expect(posts.authorize(user, 'edit', other)).rejects.toMatchObject({ code: 'FORBIDDEN' })
  await expect(posts.can(user, 'toString', own)).rejects.toMatchObject({ code: 'UNKNOWN_ACTION' })
  const statuses = [own, other, undefined].map((post) =>
    statusOf(
      'editor',
      posts.guard('edit', () => post),
    ),
  )
  expect(await Promise.all(statuses)).toEqual([204, 403, 403])
})

test.each([
  [() => roleHierarchy({ a: { includes: ['b'] }, b: { includes: ['a'] } }), /a > b > a/],
  [() => roleHierarchy({ a: { includes: ['c'] } }), /unknown "c"/],
  [() => allOf(), /nothing to check/],
  [() => hasPermission(), /nothing to check/],
])('a mistake is named (%#)', (make, message) => {
  expect(make).toThrow(message)
})
