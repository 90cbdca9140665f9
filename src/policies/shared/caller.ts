import { invalidOption } from '../../common/error.js'
import { countIncident } from '../../common/incidents.js'
import type { Logger } from '../../common/logger.js'
import type { Exchange } from '../../server/exchange.js'
import type { Enforcer } from './enforcer.js'
import { networkOf, parseAddress, parseRange } from './ip-address.js'

/** Makes the function that finds a client's address. Only trusted proxies can forward one. */
export function addressReader(
  trustedProxies: readonly string[],
  logger: Logger,
): Enforcer['addressOf'] {
  const ranges = [trustedProxies].flat().map((text) => {
    const range = parseRange(text)
    if (range) return range
    throw invalidOption(
      `The trusted proxy "${text}" is no address. Write it like 10.0.0.7 or 10.0.0.0/8.`,
    )
  })
  const isTrusted = (parsed: bigint | undefined): boolean =>
    parsed !== undefined && ranges.some((contains) => contains(parsed))
  let hasWarned = false

  function reportUnnamed(proxy: string | undefined): void {
    countIncident('unnamed_proxy')
    if (hasWarned) return
    hasWarned = true
    logger.warn(
      { proxy },
      `X-Forwarded-For from ${proxy} was ignored. If that is your proxy, all clients behind it share one rate limit and one scope for idempotency keys. Name it in policies({ trustedProxies }).`,
    )
  }

  return ({ address, incoming }) => {
    const hops = incoming.header('x-forwarded-for')?.split(',')
    if (!hops) return address
    let client = address
    let parsed = parseAddress(client ?? '')
    if (!isTrusted(parsed)) reportUnnamed(address)
    // Each proxy appends its peer, so entries left of the last untrusted address may be forged.
    while (isTrusted(parsed)) {
      const hop = hops.pop()?.trim() ?? ''
      parsed = parseAddress(hop)
      if (parsed !== undefined) client = hop
    }
    return client
  }
}

/** Identifies a caller by user id, or else by address. Callers with neither share one identity. */
export function callerOf(exchange: Exchange, { addressOf }: Enforcer): string {
  if (exchange.user) return `user:${exchange.user.id}`
  return `address:${networkOf(addressOf(exchange) ?? '')}`
}
