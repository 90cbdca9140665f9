import { createClerkClient } from '@clerk/backend'
import { exportJWK, exportSPKI, generateKeyPair, SignJWT } from 'jose'
import { clerk } from 'tenonkit/auth'
import { beforeEach, expect, test } from 'vitest'
import { whoAmI } from '../support/auth-server.js'
import { listen } from '../support/listen.js'
import { standIn } from './stand-ins.js'

const { publicKey, privateKey } = await generateKeyPair('RS256')
const jwtKey = await exportSPKI(publicKey)
const publishableKey = `pk_live_${btoa('clerk.shop.example$')}`
const authorizedParties = ['https://shop.example']
const now = Math.floor(Date.now() / 1000)

const sign = (claims = {}, header = {}) =>
  new SignJWT({
    iss: 'https://clerk.shop.example',
    sub: 'user_1',
    sid: 'sess_1',
    azp: authorizedParties[0],
    iat: now,
    exp: now + 3600,
    ...claims,
  })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: 'ins_1', ...header })
    .sign(privateKey)

/** What Clerk's own library makes of a token, offline. */
async function byClerk(token: string) {
  const client = createClerkClient({
    publishableKey,
    secretKey: 'sk_live_unused',
    jwtKey,
    telemetry: { disabled: true },
  })
  const request = new Request('https://shop.example/api', {
    headers: { authorization: `Bearer ${token}` },
  })
  const auth = (await client.authenticateRequest(request, { authorizedParties })).toAuth()
  if (!auth?.userId) return null
  const { userId: id, orgId, orgRole, orgPermissions } = auth
  return {
    id,
    organizationId: orgId ?? undefined,
    roles: orgRole ? [orgRole] : [],
    permissions: orgPermissions ?? [],
  }
}

const byTenon = clerk({ publishableKey, jwtKey, authorizedParties })
const organization = { id: 'org_1', rol: 'admin', slg: 'shop' }
const actions = Array.from({ length: 70 }, (_, index) => `a${index}`).join()

beforeEach(() => standIn())

test.each([
  ['no organisation', { v: 2 }, 0],
  ['version 1', { org_id: 'org_1', org_role: 'org:admin', org_permissions: ['org:a:read'] }, 1],
  ['version 2 without permissions', { v: 2, o: organization }, 0],
  [
    'version 2',
    {
      v: 2,
      fea: 'o:bills,u:beta,uo:teams,o:none',
      o: { ...organization, per: 'manage,read', fpm: '3,2' },
    },
    3,
  ],
  [
    'a mask beyond 53 bits',
    { v: 2, fea: 'o:a', o: { ...organization, per: actions, fpm: `${2n ** 69n + 1n}` } },
    2,
  ],
  [
    'a mask that is no number',
    { v: 2, fea: 'o:a', o: { ...organization, per: 'read', fpm: '-1' } },
    0,
  ],
])('reads a token with %s as @clerk/backend does', async (_, claims, permissions) => {
  const token = await sign(claims)
  const { claims: _claims, ...user } = await byTenon(token)
  expect(user).toEqual(await byClerk(token))
  expect(user.permissions).toHaveLength(permissions)
})

test.each([
  ['has expired', { exp: now - 60 }],
  ['is early', { nbf: now + 3000 }],
  ['is of another party', { azp: 'https://other.shop.example' }],
  ['is of no party', { azp: undefined }],
  ['is pending', { v: 2, sts: 'pending' }],
  ['is for OAuth', {}, { typ: 'at+jwt' }],
  ['is for a machine', {}, { cat: 'cl_B7d4PD333AAA' }],
])('refuses a token that %s, as @clerk/backend does', async (_, claims, header = {}) => {
  const token = await sign(claims, header)
  expect([await byTenon(token), await byClerk(token)]).toEqual([null, null])
})

test("without jwtKey, reads the instance's keys, and answers 503 while it cannot", async () => {
  const keys = [{ ...(await exportJWK(publicKey)), kid: 'ins_1' }]
  const cookie = { type: 'apiKey', in: 'cookie', name: '__session' }
  const { send } = whoAmI(clerk({ publishableKey, authorizedParties }), cookie)
  const headers = { cookie: `__session=${await sign()}` }
  let status = 502
  const url = await listen((req, res) => {
    res.writeHead(req.url === '/.well-known/jwks.json' ? status : 404).end(JSON.stringify({ keys }))
  })
  standIn({ 'https://clerk.shop.example': url })
  expect((await send(headers)).status).toBe(503)
  status = 200
  expect((await send(headers)).user.id).toBe('user_1')
})

test.each([undefined, 'sk_live_abcd', 'pk_live_a', 'pk_live_abcd'])(
  'the key %j is refused',
  (key) => {
    expect(() => clerk({ publishableKey: key, authorizedParties })).toThrow(/publishableKey/)
  },
)
