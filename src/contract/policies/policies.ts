/** The argument of a rate limit's `key`. The body has not been read yet. */
export interface RateLimitCaller {
  readonly user: { readonly id: string | number } | null
  /** The client's address, past any trusted proxies. */
  readonly address: string | undefined
  readonly request: Request
  header(name: string): string | undefined
}

/** How many calls one caller may make in a window. */
export interface RateLimit {
  /** Calls allowed in a window, which starts with a caller's first call. */
  readonly limit: number
  readonly windowMs: number
  /** Returns the key to count calls under. Falls back to the user, and then the address. */
  key?(caller: RateLimitCaller): string | number | null | undefined
  /** Routes with the same bucket share one count. Without one, each route has its own. */
  readonly bucket?: string
}

/** How a route treats `Idempotency-Key`. */
export interface Idempotency {
  /** Rejects a call that has no `Idempotency-Key`. */
  readonly required?: boolean
  /** How long a response is stored for replay. Defaults to 24 hours. */
  readonly ttlMs?: number
}

/** How the responses of a route may be cached. */
export interface Caching {
  /** Caches 200 responses on the server for this long, separately for each user. */
  readonly ttlMs?: number
  /** Tags for invalidating cached responses. `{id}` stands for a path parameter. */
  readonly tags?: readonly string[]
  /** Lets users with the same roles and permissions share a cached response. */
  readonly shared?: boolean
  /** Request headers that the response depends on, besides those that the route declares. */
  readonly vary?: readonly string[]
  /** How long a client may reuse a response without revalidating it. */
  readonly maxAgeMs?: number
}

/** What `policies()` from `tenonkit/policies` enforces. `false` turns off one that is inherited. */
export interface Policies {
  readonly rateLimit?: RateLimit | false
  /** A repeated `Idempotency-Key` replays the first reply. It applies to routes that write. */
  readonly idempotent?: boolean | Idempotency
  /** `true` enables `ETag` and 304. It applies to `GET` routes. */
  readonly cache?: boolean | Caching
  /** The cache tags that a successful call invalidates. It applies to routes that write. */
  readonly invalidates?: readonly string[] | false
  /** A call that has no reply by then gets 504, and its `signal` aborts. */
  readonly timeoutMs?: number | false
  /** An ISO date, sent as `Deprecation`. It implies `deprecated`. */
  readonly deprecatedSince?: string | false
  /** The ISO date on which the route will be removed, sent as `Sunset`. It implies `deprecated`. */
  readonly sunset?: string | false
}

/** Add a policy to `Policies`, and the compiler lists every table that needs an entry for it. */
export type PolicyName = keyof Policies

/** A path parameter in a cache tag. */
export const TAG_PARAM = /\{([^{}]*)\}/g
