import { TAG_PARAM } from '../contract/policies/policies.js'
import type { Exchange } from '../server/exchange.js'
import type { Interceptor } from '../server/steps.js'
import type { Store } from '../stores/store.js'
import type { Enforcer } from './enforcer.js'

// Each tag has a random version, which is part of the cache key of every response with that tag.
// Invalidating deletes the version. A response in progress at that moment is stored under the old
// one, and a version that is evicted or expires can only cause a cache miss.

const VERSION_TTL_MS = 7 * 86_400_000

export async function versionOf(store: Store, tag: string): Promise<string> {
  const known = await store.get<string>(`cache-tag:${tag}`)
  if (known) return known
  const create = (current: string = crypto.randomUUID()): string => current
  return (await store.update(`cache-tag:${tag}`, create, { ttlMs: VERSION_TTL_MS })) as string
}

export async function invalidateTags(store: Store, tags: readonly string[]): Promise<void> {
  await Promise.all(tags.map((tag) => store.delete(`cache-tag:${tag}`)))
}

/** Tags with a call's path parameters filled in. */
export function fillTags(tags: readonly string[], { params }: Exchange): string[] {
  const fill = (_: string, name: string): string => `${Object(params)[name] ?? ''}`
  return tags.map((tag) => tag.replace(TAG_PARAM, fill))
}

/** Invalidates before the reply is sent, so that callers read their own writes. */
export function invalidateAfter(
  tags: readonly string[],
  { cacheStore, warn }: Enforcer,
): Interceptor {
  return async (exchange, next) => {
    const outgoing = await next()
    // A call that ends in a 500 may well have written first.
    if (outgoing.status >= 400 && outgoing.status < 500) return outgoing
    await invalidateTags(cacheStore, fillTags(tags, exchange)).catch((error) =>
      warn(error, 'Cached responses could not be invalidated, and stay until they expire'),
    )
    return outgoing
  }
}
