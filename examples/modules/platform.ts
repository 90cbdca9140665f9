import { serviceTokens } from 'tenonkit/auth'
import type { Middleware } from 'tenonkit/server'

export interface Settings {
  /** What callers present, and the modules to each other. */
  readonly token: string
  onAudit(line: string): void
}

/** What every server of the shop is given: its authenticator, and the middleware that the overlay names. */
export function platform({ token, onAudit }: Settings) {
  const audit: Middleware = async ({ route, user }, next) => {
    const reply = await next()
    onAudit(`${user?.id} ${route.method} ${route.path} ${reply.status}`)
    return reply
  }
  return {
    authenticate: { token: serviceTokens({ shop: { token, roles: ['warehouse'] } }) },
    middleware: { audit },
  }
}

export const credentials = ({ token }: Settings) => ({
  headers: { authorization: `Bearer ${token}` },
})
