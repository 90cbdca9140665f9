import { memoryStore } from '../../stores/memory.js'
import type { Store } from '../../stores/store.js'
import type { StoredReply } from '../shared/stored-reply.js'
import { Budget } from './budget.js'

// Each tag has a random version, which is part of the cache key of every response with that tag.
// Invalidating deletes the version. A response in progress at that moment is stored under the old
// one, and a version that is evicted or expires can only cause a cache miss.

interface Places {
  /** Where instances share responses. Without it, each keeps its own. */
  readonly responses: Store | undefined
  /** Where the versions of tags are. Without it, they are with this instance's responses. */
  readonly tags: Store | undefined
  readonly bytes: number
  /** Whether `responses` holds nothing else, and so needs no budget. */
  readonly isUnbounded: boolean
}

const LEAST_VERSION_TTL_MS = 3_600_000

/** Tags for which there is no room share this many versions, at the price of some extra misses. */
const SHARED_VERSIONS = 4096

/** Holds cached responses within a budget, so that strangers' requests cannot fill a shared store. */
export class CacheStorage {
  /** Takes what the shared store has no room for, and evicts the least recently used. */
  readonly #local: Store
  readonly #responses: Store | undefined
  readonly #tags: Store
  readonly #responseBudget: Budget | undefined
  readonly #tagBudget: Budget | undefined

  constructor({ responses, tags, bytes, isUnbounded }: Places) {
    this.#local = memoryStore({ maxCharacters: bytes })
    this.#responses = responses
    this.#tags = tags ?? this.#local
    if (responses && !isUnbounded)
      this.#responseBudget = new Budget(responses, 'responses', bytes * 0.9)
    if (tags && !(isUnbounded && tags === responses))
      this.#tagBudget = new Budget(tags, 'tags', bytes * 0.1)
  }

  async get(key: string): Promise<StoredReply | undefined> {
    return (await this.#local.get<StoredReply>(key)) ?? this.#responses?.get(key)
  }

  async set(key: string, reply: StoredReply, ttlMs: number): Promise<void> {
    const bytes = (): number => new Blob([key, JSON.stringify(reply)]).size
    const hasRoom = (await this.#responseBudget?.take(bytes(), ttlMs)) ?? true
    await ((hasRoom && this.#responses) || this.#local).set(key, reply, { ttlMs })
  }

  /** `ttlMs` is that of the response which is to have the tag. */
  async versionOf(tag: string, ttlMs: number): Promise<string> {
    const known = await this.#tags.get<string>(ownKey(tag))
    if (known) return known
    const expiry = { ttlMs: Math.max(2 * ttlMs, LEAST_VERSION_TTL_MS) }
    const hasRoom = (await this.#tagBudget?.take(Math.min(tag.length, 256), expiry.ttlMs)) ?? true
    const shared = hasRoom ? undefined : await this.#tags.get<string>(sharedKey(tag))
    const create = (current: string = crypto.randomUUID()): string => current
    const key = hasRoom ? ownKey(tag) : sharedKey(tag)
    return shared ?? ((await this.#tags.update(key, create, expiry)) as string)
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    const keys = [...tags.map(ownKey), ...(this.#tagBudget ? tags.map(sharedKey) : [])]
    await Promise.all(keys.map((key) => this.#tags.delete(key)))
  }
}

const ownKey = (tag: string): string => `cache-tag:${tag}`

/** By the FNV-1a hash of the tag. */
function sharedKey(tag: string): string {
  let hash = 0x811c9dc5
  for (let at = 0; at < tag.length; at++) hash = Math.imul(hash ^ tag.charCodeAt(at), 0x01000193)
  return `cache-tags:${(hash >>> 0) % SHARED_VERSIONS}`
}
