import type { Logger } from '../../common/logger.js'
import { TAG_PARAM } from '../../contract/policies/policies.js'
import type { Outbox } from '../../db/outbox/outbox.js'
import type { Exchange } from '../../server/exchange.js'
import type { Interceptor } from '../../server/steps.js'
import type { Enforcer } from '../shared/enforcer.js'
import type { CacheStorage } from './cache-storage.js'

const TOPIC = 'cache'

/** Tags with a call's path parameters filled in. */
export function fillTags(tags: readonly string[], { params }: Exchange): string[] {
  const fill = (_: string, name: string): string => `${Object(params)[name] ?? ''}`
  return tags.map((tag) => tag.replace(TAG_PARAM, fill))
}

/** Invalidates tags. With an outbox, that commits with the data and outlasts an outage of the store. */
export class Invalidator {
  readonly #storage: CacheStorage
  readonly #outbox: Outbox | undefined

  constructor(storage: CacheStorage, outbox: Outbox | undefined, logger: Logger) {
    this.#storage = storage
    this.#outbox = outbox
    outbox?.consume(TOPIC, {
      logger,
      delaysCommit: true,
      deliver: ({ payload }) => storage.invalidate(JSON.parse(payload)),
    })
  }

  async invalidate(tags: readonly string[]): Promise<void> {
    if (await this.#joinTransaction(tags)) return
    try {
      await this.#storage.invalidate(tags)
    } catch (error) {
      if (!this.#outbox) throw error
      await this.#outbox.add(TOPIC, JSON.stringify(tags))
    }
  }

  /** Invalidates a route's tags before its reply is sent, so that callers read their own writes. */
  interceptor(tags: readonly string[], { warn }: Enforcer): Interceptor {
    return async (exchange, next) => {
      let hasJoined = false
      exchange.onCommit(async () => {
        hasJoined = await this.#joinTransaction(fillTags(tags, exchange))
      })
      const outgoing = await next()
      // A call that ends in a 500 may well have written first.
      if (outgoing.status < 500 && (hasJoined || outgoing.status >= 400)) return outgoing
      await this.invalidate(fillTags(tags, exchange)).catch((error) =>
        warn(error, 'Cached responses could not be invalidated, and stay until they expire'),
      )
      return outgoing
    }
  }

  async #joinTransaction(tags: readonly string[]): Promise<boolean> {
    const trx = await this.#outbox?.transaction()
    if (trx) await this.#outbox?.add(TOPIC, JSON.stringify(tags), trx)
    return trx !== undefined
  }
}
