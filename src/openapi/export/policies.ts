import { policyHeaders, RATE_LIMIT_HEADERS } from '../../contract/policy-effects.js'
import type { Route } from '../../contract/route.js'
import type { Draft } from './document/draft.js'

const HEADERS: Readonly<Record<string, string>> = {
  RateLimit: 'The calls that are left (r), and the seconds until the count starts again (t).',
  'RateLimit-Policy': 'The calls that are admitted (q) in a window of seconds (w).',
  'RateLimit-Limit': 'The calls that are admitted in a window.',
  'RateLimit-Remaining': 'The calls that are left in this window.',
  'RateLimit-Reset': 'The seconds until the count starts again.',
  'Retry-After': 'The seconds to wait before trying again.',
  'Idempotent-Replayed': 'Present if this is the stored reply to an earlier call.',
  ETag: 'Send it as If-None-Match to get 304 while nothing has changed.',
  'Cache-Control': 'Who may keep this reply, and for how long.',
  Deprecation: 'When this operation was deprecated (RFC 9745).',
  Sunset: 'When this operation will be removed (RFC 8594).',
}

/** The request headers that a route's policies read, but for those among its own parameters. */
export function withPolicyParameters(route: Route, own: readonly Draft[]): Draft[] {
  const { idempotent, cache } = route
  const added = [
    idempotent && {
      name: 'Idempotency-Key',
      in: 'header',
      description: 'A unique value. A call that repeats it gets the first reply again.',
      required: (idempotent !== true && idempotent.required) || undefined,
      schema: { type: 'string', minLength: 1, maxLength: 255 },
    },
    cache && {
      name: 'If-None-Match',
      in: 'header',
      description: 'The ETag of a reply that the caller already has.',
      schema: { type: 'string' },
    },
  ]
  const taken = own.filter((one) => one.in === 'header').map(({ name }) => `${name}`.toLowerCase())
  return [
    ...own,
    ...added.flatMap((one) => (one && !taken.includes(one.name.toLowerCase()) ? one : [])),
  ]
}

/** The headers of one response, with those that policies add. */
export function withPolicyHeaders(
  route: Route,
  key: string,
  own: Draft | undefined,
): Draft | undefined {
  const taken = Object.keys(own ?? {}).map((name) => name.toLowerCase())
  const added = headersAt(route, key).filter((name) => !taken.includes(name.toLowerCase()))
  if (added.length === 0) return own
  const described = added.map((name) => {
    const type = /-(Limit|Remaining|Reset|After)$/.test(name) ? 'integer' : 'string'
    return [name, { description: HEADERS[name], schema: { type } }]
  })
  return { ...own, ...Object.fromEntries(described) }
}

function headersAt(route: Route, key: string): string[] {
  if (/^[23]/.test(key)) return policyHeaders(route)
  if (key === '429' && route.rateLimit) return ['Retry-After', ...RATE_LIMIT_HEADERS]
  if (key === '409' && route.idempotent) return ['Retry-After']
  return key === '503' && (route.rateLimit || route.idempotent) ? ['Retry-After'] : []
}

/** The figures of a route's policies, as extensions of its operation. */
export function policyExtensions({ rateLimit, timeoutMs, sunset }: Route): Draft {
  return {
    'x-rate-limit': rateLimit
      ? { limit: rateLimit.limit, windowMs: rateLimit.windowMs }
      : undefined,
    'x-timeout-ms': timeoutMs || undefined,
    'x-sunset': sunset || undefined,
  }
}
