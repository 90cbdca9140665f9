import { checkOptionNames, invalidOption } from '../common/error.js'

/** A cookie is always `HttpOnly`, with `Path=/`. */
export interface CookieOptions {
  /** Defaults to true. Turn it off only to develop over plain HTTP in Safari or on a network. */
  readonly secure?: boolean
  /** Defaults to `lax`. A front end on another site needs `none`. */
  readonly sameSite?: 'lax' | 'strict' | 'none'
  /** Shares the cookie with every subdomain of this one. */
  readonly domain?: string
}

/** Returns a `Set-Cookie` value. No lifetime means until the browser closes; 0 deletes it. */
export type CookieWriter = (value: string, lifetimeMs?: number) => string

const SAME_SITE = { lax: 'Lax', strict: 'Strict', none: 'None' }

/** Throws for settings that would make a browser silently drop the cookie. */
export function cookieWriter(name: string, options: CookieOptions = {}): CookieWriter {
  const owner = `The cookie "${name}"`
  checkOptionNames(owner, options, ['secure', 'sameSite', 'domain'])
  const { secure = true, sameSite = 'lax', domain } = options
  if (!/^[\w.-]+$/.test(name) || !/^[\w.-]*$/.test(domain ?? '')) {
    throw invalidOption(`${owner} may have only letters, digits and _ . - in its name and domain.`)
  }
  if (domain?.endsWith('.')) {
    throw invalidOption(`${owner} has a domain that ends with a dot. Remove the dot.`)
  }
  if (!Object.hasOwn(SAME_SITE, sameSite)) {
    throw invalidOption(`${owner} has sameSite "${sameSite}". Use lax, strict or none.`)
  }
  if (!secure && (sameSite === 'none' || /^__(host|secure)-/i.test(name))) {
    throw invalidOption(`${owner} must be secure, because of its name or sameSite. Change one.`)
  }
  if (domain && /^__host-/i.test(name)) {
    throw invalidOption(`${owner} cannot have a domain. Start its name with __Secure- instead.`)
  }
  const attributes = ['Path=/', 'HttpOnly', `SameSite=${SAME_SITE[sameSite]}`]
  if (secure) attributes.push('Secure')
  if (domain) attributes.push(`Domain=${domain}`)

  return (value, lifetimeMs) => {
    const age = lifetimeMs === undefined ? [] : `Max-Age=${Math.ceil(lifetimeMs / 1000)}`
    return [`${name}=${value}`, attributes, age].flat().join('; ')
  }
}
