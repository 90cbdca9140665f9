import type { Contract } from '../../contract/contract.js'
import type { Caching } from '../../contract/policies/policies.js'
import type { Route } from '../../contract/route.js'
import { shapeOf } from '../../schema/shape.js'
import type { Exchange } from '../../server/exchange.js'
import type { Outgoing } from '../../server/transport.js'
import { FieldShape } from '../../wire/fields/field-shape.js'

// These stop a server or client cache from serving one caller's response to another.

export function declaredHeaders({ headers }: Route): FieldShape | undefined {
  return headers && new FieldShape(shapeOf(headers, 'input') ?? {})
}

/** The request headers that a route's reply is known to depend on, in lower case. */
export function variesBy(route: Route): string[] {
  const { vary = [] }: Caching = Object(route.cache)
  const declared = declaredHeaders(route)?.names ?? []
  return [...vary, ...declared, ...(route.cookies ? ['cookie'] : [])].map(lowerCase)
}

/** The request headers that may say who is calling, even to a route without auth. */
export function credentialHeaders({ security }: Contract): string[] {
  const keys = Object.values(security).flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'header' ? lowerCase(scheme.name) : [],
  )
  return [...new Set(['authorization', 'cookie', 'x-api-key', ...keys])]
}

/** Cookies from `setCookie` are added to the headers last, so both places are checked. */
export function setsCookie({ headers }: Outgoing, { cookieLines }: Exchange): boolean {
  return Boolean(headers['set-cookie']?.length || cookieLines)
}

const lowerCase = (name: string): string => name.toLowerCase()
