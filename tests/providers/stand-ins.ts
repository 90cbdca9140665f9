import { OAuth2Server } from 'oauth2-mock-server'
import { onTestFinished, vi } from 'vitest'

const realFetch = fetch

/**
 * Until the test ends, sends requests for each of these origins to its stand-in on loopback. A
 * request for any other host fails before it leaves, so no real provider is ever contacted.
 */
export function standIn(origins: Record<string, string> = {}) {
  vi.stubGlobal('fetch', async (address, init) => {
    const { origin, pathname, search } = new URL(address)
    const target = new URL((origins[origin] ?? origin) + pathname + search)
    if (target.hostname !== '127.0.0.1') throw new Error(`${origin} has no stand-in`)
    return realFetch(target, { ...init, redirect: 'manual' })
  })
  onTestFinished(() => void vi.unstubAllGlobals())
}

/** Starts an OpenID provider on loopback. Given an issuer, it stands in for that address. */
export async function startProvider(issuer?: string) {
  const server = new OAuth2Server(undefined, undefined, {
    endpoints: { jwks: '/.well-known/jwks.json' },
  })
  await server.issuer.keys.generate('RS256', { kid: 'first' })
  let port = 0
  async function resume() {
    await server.start(port, '127.0.0.1')
    port = server.address().port
    server.issuer.url = issuer ?? `http://127.0.0.1:${port}`
  }
  await resume()
  onTestFinished(() => (server.listening ? server.stop() : undefined))
  standIn(issuer ? { [new URL(issuer).origin]: `http://127.0.0.1:${port}` } : {})

  const token = (claims = {}, kid = 'first') =>
    server.issuer.buildToken({
      kid,
      scopesOrTransform: (_, payload) =>
        Object.assign(payload, { sub: 'ada', aud: 'shop', ...claims }),
    })
  return { server, issuer: server.issuer.url, token, resume, halt: () => server.stop() }
}
