/** An OpenAPI Security Scheme Object. */
export type SecurityScheme = {
  readonly description?: string
  readonly [field: string]: unknown
} & (
  | { readonly type: 'http'; readonly scheme: string; readonly bearerFormat?: string }
  | { readonly type: 'apiKey'; readonly in: 'header' | 'query' | 'cookie'; readonly name: string }
  | { readonly type: 'oauth2'; readonly flows: object }
  | { readonly type: 'openIdConnect'; readonly openIdConnectUrl: string }
  | { readonly type: 'mutualTLS' }
)

export type SecuritySchemes = Readonly<Record<string, SecurityScheme>>

/** One scheme, with the roles and permissions that its user needs. */
export interface AuthRequirement {
  readonly scheme: string
  /** The caller needs any one of these. */
  readonly roles?: readonly string[]
  /** The caller needs all of these. They are OpenAPI's scopes. */
  readonly permissions?: readonly string[]
  /** Allows anonymous callers. An invalid credential is still rejected, unless it is a cookie. */
  readonly optional?: boolean
}

/** Schemes that must all pass. The first one's principal becomes `user`. */
interface AuthCombination {
  readonly all: readonly (string | AuthRequirement)[]
  readonly optional?: boolean
}

export type AuthAlternative = string | AuthRequirement | AuthCombination

/** Who may call: anyone (`false`), or whoever meets one of the alternatives. */
export type Auth = false | AuthAlternative | readonly AuthAlternative[]

/** Normalised `Auth`: any one alternative is enough, and each needs all of its requirements. */
export interface AuthRules {
  readonly alternatives: readonly (readonly AuthRequirement[])[]
  readonly optional: boolean
}

/** The rules behind an `auth` declaration, or `undefined` for a public route. */
export function authRules(auth: Auth | undefined): AuthRules | undefined {
  if (auth === false || auth === undefined) return undefined
  const declared = [auth].flat().map(expand)
  return {
    alternatives: declared.map((one) => ('all' in one ? one.all.map(expand) : [one])),
    optional: declared.some((one) => one.optional === true),
  }
}

/** The roles and permissions that a caller has, or needs. */
export interface Rights {
  readonly roles?: readonly string[] | undefined
  readonly permissions?: readonly string[] | undefined
}

/** Whether there is a user, with any one of the roles and all of the permissions. */
export function hasRights(user: Rights | null | false | undefined, needed: Rights): boolean {
  // A string has `includes` too, and 'not-admin' includes 'admin'.
  const holds = (granted: unknown) => (name: string) =>
    Array.isArray(granted) && granted.includes(name)
  return (
    !!user &&
    (needed.roles?.some(holds(user.roles)) ?? true) &&
    (needed.permissions?.every(holds(user.permissions)) ?? true)
  )
}

function expand<T extends AuthAlternative>(one: T): Exclude<T, string> | AuthRequirement {
  return typeof one === 'string' ? { scheme: one } : (one as Exclude<T, string>)
}
