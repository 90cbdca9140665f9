import { decodeJwt } from 'jose'
import { createApiKeys, createTokens, jwt } from 'tenonkit/auth'
import { memoryStore } from 'tenonkit/stores'
import { expect, test } from 'vitest'
import { SECRET, stopClock } from '../../../tests/support/auth-server.js'

const signing = { secret: SECRET, issuer: 'shop', audience: 'api' }
const make = (options = {}) => createTokens({ store: memoryStore(), ...signing, ...options })
const ada = { id: 7, roles: ['admin'], permissions: ['read'], passwordHash: 'private' }

test('an access token names its user, to this service and to another', async () => {
  const tokens = make()
  const { accessToken, refreshToken, expiresIn } = await tokens.issue(ada, { plan: 'pro' })
  for (const authenticate of [tokens.authenticate, jwt(signing)]) {
    expect(await authenticate(accessToken)).toMatchObject({
      id: '7',
      roles: ['admin'],
      permissions: ['read'],
      claims: { plan: 'pro' },
    })
    expect(await authenticate(refreshToken)).toBeNull()
  }
  expect([expiresIn, decodeJwt(accessToken).passwordHash]).toEqual([900, undefined])
  expect(await tokens.refresh(accessToken)).toBeNull()
})

test.each(['sub', 'exp', 'aud', 'sid', 'roles', 'role', 'scope', 'org_id'])(
  'the claim %s is reserved',
  async (name) => {
    await expect(make().issue(ada, { [name]: 'x' })).rejects.toMatchObject({
      code: 'RESERVED_CLAIM',
    })
  },
)

test('a refresh token that comes again revokes its login, and no other', async () => {
  const tokens = make()
  const [first, other] = [await tokens.issue(ada), await tokens.issue(ada)]
  const third = await tokens.refresh((await tokens.refresh(first.refreshToken)).refreshToken)
  expect(await tokens.authenticate(third.accessToken)).not.toBeNull()
  expect(await tokens.refresh(first.refreshToken)).toBeNull()
  expect([
    await tokens.authenticate(third.accessToken),
    await tokens.refresh(third.refreshToken),
  ]).toEqual([null, null])
  expect(await tokens.refresh(other.refreshToken)).not.toBeNull()
})

test('of concurrent uses of a refresh token, one gets a pair, and that is revoked', async () => {
  const tokens = make()
  const { refreshToken } = await tokens.issue(ada)
  const pairs = (await Promise.all([1, 2, 3, 4].map(() => tokens.refresh(refreshToken)))).filter(
    Boolean,
  )
  expect(pairs).toHaveLength(1)
  expect(await tokens.authenticate(pairs[0].accessToken)).toBeNull()
})

test('refreshing takes up new rights, can be retried after a failure, and ends with the user', async () => {
  const tokens = make()
  const { refreshToken } = await tokens.issue(ada, { plan: 'pro' })
  await expect(
    tokens.refresh(refreshToken, () => Promise.reject(new Error('down'))),
  ).rejects.toThrow('down')
  const pair = await tokens.refresh(refreshToken, (id) => ({ id, roles: [] }))
  expect(await tokens.authenticate(pair.accessToken)).toMatchObject({
    roles: [],
    claims: { plan: 'pro' },
  })
  expect([
    await tokens.refresh(pair.refreshToken, () => null),
    await tokens.authenticate(pair.accessToken),
  ]).toEqual([null, null])
})

test.each([
  ['its access token', (tokens, pair) => tokens.revoke(pair.accessToken)],
  ['its refresh token', (tokens, pair) => tokens.revoke(pair.refreshToken)],
  ['its user', (tokens) => tokens.revokeAll(7)],
])('a login is revoked by %s, on another instance too', async (_, revoke) => {
  const store = memoryStore()
  const tokens = make({ store })
  const [pair, bystander] = [await tokens.issue(ada), await tokens.issue({ id: 8 })]
  await revoke(make({ store }), pair)
  const later = await tokens.issue(ada)
  expect([
    await tokens.authenticate(pair.accessToken),
    await tokens.refresh(pair.refreshToken),
  ]).toEqual([null, null])
  for (const { accessToken } of [bystander, later])
    expect(await tokens.authenticate(accessToken)).not.toBeNull()
})

test('an access token that has expired still revokes its login', async () => {
  const wait = stopClock()
  const tokens = make()
  const { accessToken, refreshToken } = await tokens.issue(ada)
  wait(3_600_000)
  await tokens.revoke(accessToken)
  expect(await tokens.refresh(refreshToken)).toBeNull()
})

test('rights that were given within an organisation stay within it', async () => {
  const member = { ...ada, organizationId: 'acme' }
  const [tokens, keys] = [make(), createApiKeys({ store: memoryStore() })]
  const first = await tokens.issue(member)
  const users = [
    await tokens.authenticate(first.accessToken),
    await tokens.authenticate((await tokens.refresh(first.refreshToken, () => ada)).accessToken),
    await keys.authenticate((await keys.create(member)).key),
  ]
  expect(users.map(({ organizationId }) => organizationId)).toEqual(['acme', 'acme', 'acme'])
})

test('each token expires, and so does a login that is kept up', async () => {
  const wait = stopClock()
  const tokens = make({ accessMs: 10_000, refreshMs: 60_000, maxMs: 105_000 })
  let [pair, idle] = [await tokens.issue(ada), await tokens.issue(ada)]
  for (const expiresIn of [10, 5]) {
    wait(50_000)
    expect(await tokens.authenticate(pair.accessToken)).toBeNull()
    pair = await tokens.refresh(pair.refreshToken)
    expect(pair.expiresIn).toBe(expiresIn)
  }
  expect(await tokens.refresh(idle.refreshToken)).toBeNull()
  wait(5001)
  expect(await tokens.refresh(pair.refreshToken)).toBeNull()
})
