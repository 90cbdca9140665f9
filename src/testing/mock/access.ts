import { authRules, type Rights } from '../../contract/auth.js'
import type { Contract } from '../../contract/contract.js'
import { middlewareOf } from '../../contract/helpers/middleware.js'
import { replyLevels } from '../../contract/resource/visibility.js'
import { listRoutes } from '../../contract/tree.js'
import type { Middleware } from '../../server/handlers/base-types.js'
import type { Principal } from '../../server/principal.js'

/** A principal with every role and permission that a contract speaks of. */
export function superuserOf(contract: Contract): Principal {
  const asked = listRoutes(contract.routes).flatMap((route): Rights[] => [
    ...(authRules(route.auth)?.alternatives.flat() ?? []),
    ...replyLevels(route),
  ])
  const all = (kind: keyof Rights): string[] => [
    ...new Set(asked.flatMap((one) => one[kind] ?? [])),
  ]
  return { id: 'mock', roles: all('roles'), permissions: all('permissions') }
}

/** Authenticators that take any credential for that of one principal. */
export function admitAs(contract: Contract, user: Principal): Record<string, () => Principal> {
  return Object.fromEntries(Object.keys(contract.security).map((name) => [name, () => user]))
}

/** For each middleware that a contract names, one that does nothing. */
export function idleMiddleware({ routes }: Contract): Record<string, Middleware> {
  const passOn: Middleware = (_call, next) => next()
  return Object.fromEntries(
    listRoutes(routes)
      .flatMap(middlewareOf)
      .map((name) => [name, passOn]),
  )
}
