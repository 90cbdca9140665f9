import { expect, test } from 'vitest'

/** What every user store must do. */
export function userStoreSuite(open) {
  const fresh = (more = {}) => ({
    email: `${crypto.randomUUID()}'@example.com`,
    emailVerified: false,
    passwordHash: 'first',
    roles: ['member'],
    profile: { name: 'Åda\0' },
    ...more,
  })

  test('finds an account as it was made, and as it was changed', async () => {
    const [users, given] = [await open(), fresh()]
    const { id } = await users.create(given)
    expect(await users.findByEmail(given.email)).toEqual({ ...given, id })
    await users.update(id, { roles: ['admin'], profile: undefined })
    await users.verifyEmail(id)
    await users.update(id, {})
    expect(await users.findById(id)).toEqual({
      ...given,
      id,
      emailVerified: true,
      roles: ['admin'],
    })
    expect([await users.findById('none'), await users.findByEmail('%')]).toEqual([
      undefined,
      undefined,
    ])
  })

  test('gives an address to one of concurrent callers', async () => {
    const [users, given] = [await open(), fresh()]
    const made = await Promise.all([1, 2, 3].map(() => users.create(given)))
    expect(made.filter(Boolean)).toHaveLength(1)
  })

  test.each(['first', null])('replaces the hash %j for one of concurrent callers', async (from) => {
    const users = await open()
    const { id } = await users.create(fresh({ passwordHash: from }))
    const won = await Promise.all(['a', 'b'].map((to) => users.replacePassword(id, { from, to })))
    expect(won.toSorted()).toEqual([false, true])
    expect((await users.findById(id)).passwordHash).toBe(won[0] ? 'a' : 'b')
  })

  test('links an identity once, until its account is removed', async () => {
    const users = await open()
    const [first, second] = [await users.create(fresh()), await users.create(fresh())]
    const identity = { provider: 'github', subject: first.id }
    await users.link(first.id, identity)
    await users.link(second.id, identity)
    expect(await users.findByIdentity(identity)).toEqual(first)
    expect(await users.findByIdentity({ ...identity, provider: 'google' })).toBeUndefined()
    await users.remove(first.id)
    await users.link(second.id, identity)
    expect([await users.findById(first.id), await users.findByIdentity(identity)]).toEqual([
      undefined,
      second,
    ])
  })
}
