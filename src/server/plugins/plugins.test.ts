import { response } from 'tenonkit'
import { cors, securityHeaders } from 'tenonkit/server'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { oneRoute } from '../../../tests/support/one-route.js'

const APP = 'https://app.example.com'

async function headersWith(plugin, init, path = '/') {
  const responses = { 204: response(null, { headers: z.object({ etag: z.string() }) }) }
  const headers = { etag: '1', 'x-frame-options': 'SAMEORIGIN' }
  const { server } = oneRoute({ responses }, () => ({ status: 204, headers }), {
    plugins: [plugin],
  })
  const reply = await server.fetch(`http://localhost${path}`, { method: 'POST', ...init })
  return Object.fromEntries(reply.headers)
}

describe('cors', () => {
  const named = () => cors({ origin: [APP], credentials: true })

  test('answers a preflight', async () => {
    const headers = {
      origin: APP,
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'x-a',
    }
    expect(await headersWith(named(), { method: 'OPTIONS', headers })).toMatchObject({
      'access-control-allow-origin': APP,
      'access-control-allow-credentials': 'true',
      'access-control-allow-methods': 'POST',
      'access-control-allow-headers': 'x-a',
    })
  })

  test('lets a page read declared headers, and errors too', async () => {
    const init = { headers: { origin: APP } }
    expect((await headersWith(named(), init))['access-control-expose-headers']).toContain('etag')
    expect((await headersWith(named(), init, '/nowhere'))['access-control-allow-origin']).toBe(APP)
  })

  test.each([`${APP}.example.net`, 'null'])('grants nothing to %s', async (origin) => {
    const headers = await headersWith(named(), { headers: { origin } })
    expect(headers).not.toHaveProperty('access-control-allow-origin')
    expect(headers.vary).toBe('Origin')
  })

  test('refuses settings that are unsafe or could never match', () => {
    expect(() => cors({ credentials: true })).toThrow('Name the origins')
    expect(() => cors({ origin: `${APP}/` })).toThrow('would never match')
  })
})

test("securityHeaders adds its defaults, and yields to overrides and to a handler's own", async () => {
  const headers = await headersWith(securityHeaders({ 'Strict-Transport-Security': false }), {})
  expect(headers).toMatchObject({
    'x-content-type-options': 'nosniff',
    'x-frame-options': 'SAMEORIGIN',
  })
  expect(headers).not.toHaveProperty('strict-transport-security')
})
