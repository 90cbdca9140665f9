import { MAX_TIMER_MS } from '../../common/sleep.js'
import { DATE, isTextList, isWhole, needs, SWITCH, tagsWith, WHOLE } from './option-rules.js'
import type { Caching, Idempotency, Policies, PolicyName, RateLimit } from './policies.js'

/** The route, as passed to a policy's `check`. */
interface DeclaringRoute extends Policies {
  readonly method: string
  readonly pathParams: readonly string[]
  readonly streamsBody: boolean
}

/** What a policy means for a contract. The server, the client's types and OpenAPI all read this. */
export interface PolicyDefinition {
  /** The methods that it applies to. Defaults to all. On any other it is turned off. */
  readonly methods?: readonly string[]
  /** On another method, a route's own declaration stays, and only an inherited one is dropped. */
  readonly keepsOwn?: true
  /** Whether `socket()` takes it, for the handshake. */
  readonly onSockets?: true
  /** Whether it marks the route as deprecated. */
  readonly deprecates?: true
  /** The errors that it adds to the route. */
  readonly errors?: Readonly<Record<string, { readonly status: number }>>
  /** The status of a response without a body that it adds to the route. */
  readonly emptyStatus?: number
  /** The names of its options, if it takes an object. */
  readonly options?: readonly string[]
  /** Returns what is wrong with a declaration other than `false`, as the end of "Route x …". */
  check(route: DeclaringRoute): string | false | undefined
}

const WRITES = ['POST', 'PUT', 'PATCH', 'DELETE'] as const

export const POLICIES = {
  rateLimit: {
    onSockets: true,
    options: ['limit', 'windowMs', 'key', 'bucket'],
    check(route) {
      const { limit, windowMs, key }: Partial<RateLimit> = Object(route.rateLimit)
      return (
        needs('rateLimit.limit', limit ?? null, WHOLE) ??
        needs('rateLimit.windowMs', windowMs ?? null, WHOLE) ??
        needs('rateLimit.key', key, [(given) => typeof given === 'function', 'a function'])
      )
    },
  },
  idempotent: {
    methods: WRITES,
    errors: { IDEMPOTENCY_KEY_IN_USE: { status: 409 }, IDEMPOTENCY_KEY_REUSED: { status: 422 } },
    options: ['required', 'ttlMs'],
    check: ({ idempotent, streamsBody }) =>
      needs('idempotent', idempotent, SWITCH) ??
      needs('idempotent.ttlMs', (Object(idempotent) as Idempotency).ttlMs, WHOLE) ??
      (!!idempotent &&
        streamsBody &&
        'streams its body, so a repeat cannot be compared with it. Write idempotent: false.'),
  },
  cache: {
    methods: ['GET'],
    keepsOwn: true,
    emptyStatus: 304,
    options: ['ttlMs', 'tags', 'shared', 'vary', 'maxAgeMs'],
    check({ cache, method, pathParams }) {
      const { ttlMs, tags, shared, vary, maxAgeMs }: Caching = Object(cache)
      return (
        needs('cache', cache, SWITCH) ??
        // Tags and sharing only mean something for responses that the server caches.
        needs('cache.ttlMs', ttlMs ?? ((tags || shared) && null), WHOLE) ??
        needs('cache.maxAgeMs', maxAgeMs, WHOLE) ??
        needs('cache.tags', tags, tagsWith(pathParams)) ??
        needs('cache.vary', vary, [isTextList, 'a list of header names']) ??
        needs('cache.shared', shared, [(given) => given === true, 'true or false']) ??
        (!!cache && method !== 'GET' && 'has a cache, which only a GET can. Remove it.')
      )
    },
  },
  invalidates: {
    methods: WRITES,
    keepsOwn: true,
    check: ({ invalidates, method, pathParams }) =>
      needs('invalidates', invalidates, tagsWith(pathParams)) ??
      (method === 'GET' && 'only reads. Put "invalidates" where the write is.'),
  },
  timeoutMs: {
    onSockets: true,
    errors: { TIMEOUT: { status: 504 } },
    check: ({ timeoutMs }) =>
      needs('timeoutMs', timeoutMs, [
        (ms) => isWhole(ms) && ms <= MAX_TIMER_MS,
        'a whole number from 1 to 2 ** 31 - 1',
      ]),
  },
  deprecatedSince: {
    deprecates: true,
    check: ({ deprecatedSince }) => needs('deprecatedSince', deprecatedSince, DATE),
  },
  sunset: {
    deprecates: true,
    check: ({ sunset, deprecatedSince }) =>
      needs('sunset', sunset, DATE) ??
      (Date.parse(`${sunset}`) < Date.parse(`${deprecatedSince}`) &&
        'has a sunset before deprecatedSince. Swap them.'),
  },
} as const satisfies Record<PolicyName, PolicyDefinition>

export const POLICY_NAMES = /* @__PURE__ */ Object.keys(POLICIES) as PolicyName[]

/** The names of the policies whose definition extends `Form`. */
export type PoliciesWith<Form> = {
  [Name in PolicyName]: (typeof POLICIES)[Name] extends Form ? Name : never
}[PolicyName]

/** The entries of a table of policies for those that a route has turned on. */
export function entriesFor<Entry>(route: Policies, table: Record<PolicyName, Entry>): Entry[] {
  return (Object.keys(table) as PolicyName[]).flatMap((name) => (route[name] ? [table[name]] : []))
}
