import { auth0, oidc } from 'tenonkit/auth'
import { expect, test } from 'vitest'
import { stopClock, whoAmI } from '../support/auth-server.js'
import { startProvider } from './stand-ins.js'

test("accepts the provider's tokens for this API only", async () => {
  const { issuer, token } = await startProvider()
  const { ask, statusOf } = whoAmI(oidc({ issuer, audience: 'shop' }))
  expect((await ask(await token({ scope: 'read write' }))).user).toMatchObject({
    id: 'ada',
    permissions: ['read', 'write'],
  })
  for (const claims of [
    { aud: 'client' },
    { iss: `${issuer}/other` },
    { exp: 1 },
    { nbf: 2 ** 33 },
  ]) {
    expect(await statusOf(await token(claims))).toBe(401)
  }
  const impostor = await startProvider()
  expect(await statusOf(await impostor.token({ iss: issuer }))).toBe(401)
})

test('follows a new key', async () => {
  const wait = stopClock()
  const { issuer, token, server } = await startProvider()
  const { statusOf } = whoAmI(oidc({ issuer, audience: 'shop' }))
  expect(await statusOf(await token())).toBe(200)
  await server.issuer.keys.generate('ES256', { kid: 'second' })
  wait(5001)
  expect([await statusOf(await token({}, 'second')), await statusOf(await token())]).toEqual([
    200, 200,
  ])
})

test('answers 503 in an outage, once its keys are too old, and recovers', async () => {
  const wait = stopClock()
  const { issuer, token, halt, resume } = await startProvider()
  const good = await token()
  const [warm, cold] = [1, 2].map(() => whoAmI(oidc({ issuer, audience: 'shop' })))
  const statuses = async () => [await warm.statusOf(good), await cold.statusOf(good)]
  await warm.ask(good)
  await halt()
  expect(await statuses()).toEqual([200, 503])
  wait(600_001)
  expect(await statuses()).toEqual([503, 503])
  await resume()
  expect(await statuses()).toEqual([200, 200])
})

test('auth0 reads both token profiles, and checks the client and the organisation', async () => {
  const { token, halt } = await startProvider('https://shop.auth0.example/')
  const rolesClaim = 'https://shop.example/roles'
  const options = {
    domain: 'shop.auth0.example',
    audience: 'shop',
    rolesClaim,
    authorizedParties: ['web'],
    organizations: ['org_1'],
  }
  const { ask, statusOf } = whoAmI(auth0(options))
  const claims = {
    sub: 'auth0|1',
    aud: ['shop', 'https://shop.auth0.example/userinfo'],
    azp: 'web',
    org_id: 'org_1',
    scope: 'openid',
    permissions: ['read:orders'],
    [rolesClaim]: ['admin'],
  }
  const good = await token(claims)

  expect((await ask(good)).user).toMatchObject({
    id: 'auth0|1',
    organizationId: 'org_1',
    roles: ['admin'],
    permissions: ['read:orders', 'openid'],
  })
  expect(await statusOf(await token({ ...claims, azp: undefined, client_id: 'web' }))).toBe(200)
  for (const change of [
    { azp: 'other' },
    { azp: undefined },
    { org_id: 'org_2' },
    { org_id: undefined },
  ]) {
    expect(await statusOf(await token({ ...claims, ...change }))).toBe(401)
  }
  await halt()
  expect(await whoAmI(auth0(options)).statusOf(good)).toBe(503)
})
