import { TenonError } from '../common/error.js'
import type { Exchange } from '../server/exchange.js'
import type { Enforcer } from './enforcer.js'
import { networkOf, parseAddress, parseRange } from './ip-address.js'

/** Makes the function that finds a client's address. Only a trusted proxy is believed. */
export function addressReader(trustedProxies: readonly string[]): Enforcer['addressOf'] {
  const ranges = [trustedProxies].flat().map((text) => {
    const range = parseRange(text)
    if (range) return range
    const message = `The trusted proxy "${text}" is no address. Write it like 10.0.0.7 or 10.0.0.0/8.`
    throw new TenonError('INVALID_OPTION', message)
  })
  if (ranges.length === 0) return ({ address }) => address

  return ({ address, incoming }) => {
    // Each proxy appends the peer that it saw, so all before the first stranger may be forged.
    const hops = incoming.header('x-forwarded-for')?.split(',') ?? []
    let client = address
    let parsed = parseAddress(client ?? '')
    while (parsed !== undefined && ranges.some((holds) => holds(parsed as bigint))) {
      const hop = hops.pop()?.trim() ?? ''
      parsed = parseAddress(hop)
      if (parsed !== undefined) client = hop
    }
    return client
  }
}

/** The user, else the address. Callers with neither count as one. */
export function callerOf(exchange: Exchange, { addressOf }: Enforcer): string {
  if (exchange.user) return `user:${exchange.user.id}`
  return `address:${networkOf(addressOf(exchange) ?? '')}`
}
