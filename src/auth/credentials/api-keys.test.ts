import { createHash } from 'node:crypto'
import { basic, createApiKeys, serviceTokens } from 'tenonkit/auth'
import { memoryStore } from 'tenonkit/stores'
import { expect, test } from 'vitest'
import { SECRET, stopClock, whoAmI } from '../../../tests/support/auth-server.js'

test('an API key acts for its owner until that owner revokes it, and is stored hashed', async () => {
  const store = memoryStore()
  const keys = createApiKeys({ store, prefix: 'shop_live' })
  const { send } = whoAmI(keys.authenticate, { type: 'apiKey', in: 'header', name: 'X-Api-Key' })
  const use = (key) => send({ 'x-api-key': key })
  const { key, ...listed } = await keys.create({ id: 'ada', permissions: ['read'] }, { name: 'CI' })

  expect((await use(key)).user).toEqual({
    id: 'ada',
    roles: [],
    permissions: ['read'],
    claims: { keyId: listed.id },
  })
  expect(await keys.list('ada')).toEqual([listed])
  const stored = await store.get(`api-key:shop_live:id:${listed.id}`)
  expect(stored.hash).toBe(createHash('sha256').update(key).digest('hex'))
  for (const wrong of [key.slice(0, -4).padEnd(key.length, '-'), key.slice(0, -1), stored.hash]) {
    expect((await use(wrong)).status).toBe(401)
  }
  expect([await keys.revoke('eve', listed.id), (await use(key)).status]).toEqual([false, 200])
  expect([await keys.revoke('ada', listed.id), (await use(key)).status]).toEqual([true, 401])
})

test('API keys expire, and can be revoked together', async () => {
  const wait = stopClock()
  const keys = createApiKeys({ store: memoryStore() })
  const [brief, lasting] = await Promise.all([
    keys.create({ id: 1 }, { ttlMs: 1000 }),
    keys.create({ id: 1 }),
  ])
  wait(1001)
  expect([await keys.authenticate(brief.key), (await keys.list(1)).length]).toEqual([null, 1])
  await keys.revokeAll(1)
  expect([await keys.authenticate(lasting.key), await keys.list(1)]).toEqual([null, []])
})

test('a service token is given as it is, or by its hash', async () => {
  const sha256 = createHash('sha256').update('by hash').digest('hex')
  const { ask } = whoAmI(
    serviceTokens({
      billing: { token: [SECRET, `${SECRET}2`], roles: ['service'] },
      mail: { sha256 },
    }),
  )
  expect((await ask(`${SECRET}2`)).user).toEqual({
    id: 'billing',
    roles: ['service'],
    permissions: [],
    claims: {},
  })
  expect([(await ask('by hash')).user.id, (await ask(sha256)).status]).toEqual(['mail', 401])
})

test('Basic needs the name and the password of one user', async () => {
  const { send } = whoAmI(basic({ ops: { password: 'pä:ss' }, dev: { password: 'other' } }), {
    type: 'http',
    scheme: 'basic',
  })
  const as = async (pair) =>
    (await send({ authorization: `Basic ${Buffer.from(pair).toString('base64')}` })).user
  expect((await as('ops:pä:ss')).id).toBe('ops')
  for (const pair of ['ops:other', 'ops:', 'constructor:', 'ops'])
    expect((await as(pair)).status).toBe(401)
})

test('Basic takes an accent in either of its Unicode forms', async () => {
  const forms = ['\u00e4', 'a\u0308']
  for (const [kept, sent] of [forms, [...forms].reverse()]) {
    const user = await basic({ [kept]: { password: kept } })({ username: sent, password: sent })
    expect(user?.id).toBe(kept)
  }
})

test.each([
  [() => serviceTokens({ a: { token: undefined } }), /no secret/],
  [() => serviceTokens({ a: { token: 'short' } }), /weak secret/],
  [() => serviceTokens({ a: { sha256: 'abc' } }), /64 hexadecimal/],
  [() => serviceTokens({ a: { token: SECRET, roles: 'admin' } }), /as lists/],
  [() => basic({ ops: { password: undefined } }), /"password"/],
  [() => basic({ ops: { password: 'from a file\n' } }), /control character/],
  [() => createApiKeys({ store: Promise.resolve() }), /await openStore/],
])('an unsafe setting is refused (%#)', (make, message) => {
  expect(make).toThrow(message)
})
