import { isUnavailable } from '../common/error.js'
import type { RateLimit } from '../contract/policies/policies.js'
import type { Route } from '../contract/route.js'
import type { Exchange } from '../server/exchange.js'
import { refuse } from '../server/failure.js'
import type { Interceptor } from '../server/steps.js'
import { callerOf } from './shared/caller.js'
import type { Enforcer } from './shared/enforcer.js'

type Headers = Record<string, string>

/** Counts a call and returns the `RateLimit` headers. Throws past the limit. */
type Meter = (exchange: Exchange) => Promise<Headers>

function meter(route: Route, enforcer: Enforcer): Meter {
  const rule = route.rateLimit as RateLimit
  const { limit, windowMs, bucket } = rule
  const counter = `rate:${JSON.stringify([bucket ?? [route.method, route.path], windowMs])}:`

  async function count(exchange: Exchange): Promise<Headers> {
    const key = counter + (await keyOf(exchange, rule, enforcer))
    const { count, ttlMs = windowMs } = await enforcer.store.increment(key, { ttlMs: windowMs })
    const [left, reset] = [Math.max(0, limit - count), Math.max(1, Math.ceil(ttlMs / 1000))]
    const headers = {
      ratelimit: `"default";r=${left};t=${reset}`,
      'ratelimit-policy': `"default";q=${limit};w=${Math.ceil(windowMs / 1000)}`,
      'ratelimit-limit': `${limit}`,
      'ratelimit-remaining': `${left}`,
      'ratelimit-reset': `${reset}`,
    }
    if (count <= limit) return headers
    throw refuse('RATE_LIMITED', {
      detail: `Too many calls. Try again in ${reset} s.`,
      headers: { ...headers, 'retry-after': `${reset}` },
    })
  }

  return (exchange) =>
    count(exchange).catch((error) => {
      if (!enforcer.failOpen || !isUnavailable(error)) throw error
      enforcer.warn(error, 'Rate limits are not being enforced')
      return {}
    })
}

/** Counts each call once its user is known. */
export function limitRate(route: Route, enforcer: Enforcer): Interceptor {
  const count = meter(route, enforcer)
  return async (exchange, next) => {
    const headers = await count(exchange)
    const outgoing = await next()
    Object.assign(outgoing.headers, headers)
    return outgoing
  }
}

/** Counts the calls that auth rejects, which never reach `limitRate`. */
export function limitRejected(route: Route, enforcer: Enforcer): Interceptor {
  const count = meter(route, enforcer)
  return async (exchange, next) => {
    const outgoing = await next()
    const refused = outgoing.status === 401 || outgoing.status === 403
    if (refused && !outgoing.headers.ratelimit)
      Object.assign(outgoing.headers, await count(exchange))
    return outgoing
  }
}

async function keyOf(exchange: Exchange, rule: RateLimit, enforcer: Enforcer): Promise<string> {
  const chosen = await rule.key?.({
    user: exchange.user,
    address: enforcer.addressOf(exchange),
    header: exchange.header,
    get request() {
      return exchange.request
    },
  })
  const isChosen = chosen !== undefined && chosen !== null && chosen !== ''
  return isChosen ? `key:${chosen}` : callerOf(exchange, enforcer)
}
