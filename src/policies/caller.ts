import { invalidOption } from '../common/error.js'
import type { Exchange } from '../server/exchange.js'
import type { Enforcer } from './enforcer.js'
import { networkOf, parseAddress, parseRange } from './ip-address.js'

/** Makes the function that finds a client's address. Only trusted proxies can forward one. */
export function addressReader(trustedProxies: readonly string[]): Enforcer['addressOf'] {
  const ranges = [trustedProxies].flat().map((text) => {
    const range = parseRange(text)
    if (range) return range
    throw invalidOption(
      `The trusted proxy "${text}" is no address. Write it like 10.0.0.7 or 10.0.0.0/8.`,
    )
  })
  if (ranges.length === 0) return ({ address }) => address

  return ({ address, incoming }) => {
    // Each proxy appends its peer, so entries left of the last untrusted address may be forged.
    const hops = incoming.header('x-forwarded-for')?.split(',') ?? []
    let client = address
    let parsed = parseAddress(client ?? '')
    while (parsed !== undefined && ranges.some((contains) => contains(parsed as bigint))) {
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
