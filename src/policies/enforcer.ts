import type { Contract } from '../contract/contract.js'
import type { Exchange } from '../server/exchange.js'
import type { Warn } from '../server/sparing-logger.js'
import type { Store } from '../stores/store.js'

/** What the policies of one server have in common. */
export interface Enforcer {
  readonly contract: Contract
  readonly store: Store
  readonly cacheStore: Store
  /** Whether calls are admitted uncounted while the store is down. */
  readonly failOpen: boolean
  /** The client's address, past any trusted proxies. */
  addressOf(exchange: Exchange): string | undefined
  /** Notes a failure of the store that the caller is not told about. */
  readonly warn: Warn
}
