import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { SecurityScheme } from '../../contract/auth.js'
import type { Authenticator } from '../../server/auth/authenticate.js'
import { findCookie } from '../../server/auth/credentials.js'
import { refuseCrossSite } from '../../server/auth/csrf.js'
import type { RequestInfo } from '../../server/exchange.js'
import type { Store } from '../../stores/store.js'
import { checkPositive, checkStore } from '../check-options.js'
import { type CookieOptions, cookieWriter } from '../cookie.js'
import { type Secrets, secretBytes } from '../secrets.js'
import type { AuthUser } from '../user.js'
import { SessionRecords } from './records.js'
import { createSession, type Session } from './session.js'
import { idSigner } from './signed-id.js'

/** Options of `createSessions`. */
export interface SessionsOptions {
  /** The contract's scheme, which names the cookie: `contract.security.session`. */
  readonly scheme: SecurityScheme
  readonly store: Store
  /** To rotate it, put the new one first. A cookie is re-signed when it is next used. */
  readonly secret: Secrets
  /** A session that goes unused for this long ends. Defaults to 2 hours. */
  readonly idleMs?: number
  /** A session ends this long after it began, however much it is used. Defaults to 24 hours. */
  readonly maxMs?: number
  /** The lifetime of a remembered session, replacing `idleMs` and `maxMs`. Defaults to 30 days. */
  readonly rememberMs?: number
  readonly cookie?: CookieOptions
}

/** Opens, checks and ends cookie sessions. */
export interface Sessions<Data = object, Flash = object> {
  /** Returns the logged-in user, with the roles and permissions they had at login. */
  readonly authenticate: Authenticator<string, unknown, AuthUser>
  /** How its cookie is set. */
  readonly cookie: CookieOptions
  /** The caller's session, on any route. An unsafe cross-site request gets 403 (CSRF). */
  open(call: RequestInfo): Promise<Session<Data, Flash>>
  /** Ends every session of a user, on every instance. */
  logoutEverywhere(userId: string | number): Promise<void>
}

const OWNER = 'createSessions()'
const OPTIONS = ['scheme', 'store', 'secret', 'idleMs', 'maxMs', 'rememberMs', 'cookie']
const HOUR_MS = 3_600_000

/** Cookie sessions. The cookie holds a signed random id, and the store holds the rest. */
export function createSessions<Data extends object = object, Flash extends object = object>(
  options: SessionsOptions,
): Sessions<Data, Flash> {
  checkOptionNames(OWNER, options, OPTIONS)
  const { scheme, store, secret, cookie = {} } = options
  const { idleMs = 2 * HOUR_MS, maxMs = 24 * HOUR_MS, rememberMs = 30 * 24 * HOUR_MS } = options
  if (scheme?.type !== 'apiKey' || scheme.in !== 'cookie') {
    throw invalidOption(
      `${OWNER} needs "scheme" from contract.security, declared as { type: 'apiKey', in: 'cookie', name }.`,
    )
  }
  const signer = idSigner(secretBytes(OWNER, secret))
  const durations = { idleMs, maxMs, rememberMs }
  checkStore(OWNER, store)
  checkPositive(OWNER, durations)
  const { name } = scheme
  const writeCookie = cookieWriter(name, cookie)
  const records = new SessionRecords({ name, store, signer, writeCookie, ...durations })

  return {
    cookie,
    authenticate: async (value, info) => (await records.find(value, info))?.record.user ?? null,
    async open(call) {
      if (call.crossSite) throw refuseCrossSite()
      const value = findCookie(name, call.header('cookie'))
      const found = typeof value === 'string' ? await records.find(value, call) : undefined
      return createSession(records, call, found) as Session<Data, Flash>
    },
    logoutEverywhere: records.logins.endAll,
  }
}
