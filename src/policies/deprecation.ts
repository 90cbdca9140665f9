import type { Route } from '../contract/route.js'
import { andThen } from '../schema/maybe-promise.js'
import type { Interceptor } from '../server/steps.js'

/** `Deprecation` (RFC 9745) and `Sunset` (RFC 8594), as far as a route has them. */
export function deprecationHeaders(route: Route): Record<string, string> {
  const { deprecated, deprecatedSince, sunset } = route
  // The header has to hold a date. The epoch stands for one that is past and was not stated.
  const since = deprecatedSince ? Math.floor(Date.parse(deprecatedSince) / 1000) : 0
  return {
    ...(deprecated && { deprecation: `@${since}` }),
    ...(sunset && { sunset: new Date(sunset).toUTCString() }),
  }
}

/** Adds them to every reply, failures included. */
export function announceDeprecation(route: Route): Interceptor {
  const headers = deprecationHeaders(route)
  return (_exchange, next) =>
    andThen(next(), (outgoing) => {
      Object.assign(outgoing.headers, headers)
      return outgoing
    })
}
