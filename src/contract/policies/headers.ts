import { entriesFor } from './definitions.js'
import type { Policies, PolicyName } from './policies.js'

const DEPRECATION = { Deprecation: 'When this operation was deprecated (RFC 9745).' }

/** The headers that each policy adds to a successful response, with their descriptions. */
export const POLICY_HEADERS: Record<PolicyName, Readonly<Record<string, string>>> = {
  // In the newer and the older form of the IETF's draft.
  rateLimit: {
    RateLimit: 'The calls that are left (r), and the seconds until the count starts again (t).',
    'RateLimit-Policy': 'The calls that are admitted (q) in a window of seconds (w).',
    'RateLimit-Limit': 'The calls that are admitted in a window.',
    'RateLimit-Remaining': 'The calls that are left in this window.',
    'RateLimit-Reset': 'The seconds until the count starts again.',
  },
  idempotent: { 'Idempotent-Replayed': 'Present if this is the stored reply to an earlier call.' },
  cache: {
    ETag: 'Send it as If-None-Match to get 304 while nothing has changed.',
    'Cache-Control': 'Who may keep this reply, and for how long.',
  },
  invalidates: {},
  timeoutMs: {},
  deprecatedSince: DEPRECATION,
  sunset: { ...DEPRECATION, Sunset: 'When this operation will be removed (RFC 8594).' },
}

/** The headers that a route's policies add to a successful response. */
export const policyHeaders = (route: Policies): Record<string, string> =>
  Object.assign({}, ...entriesFor(route, POLICY_HEADERS))
