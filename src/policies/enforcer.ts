import type { Contract } from '../contract/contract.js'
import type { Exchange } from '../server/exchange.js'
import type { Warn } from '../server/throttled-warn.js'
import type { Store } from '../stores/store.js'

/** What the policies of one server have in common. */
export interface Enforcer {
  readonly contract: Contract
  readonly store: Store
  readonly cacheStore: Store
  /** Whether calls skip rate limiting while the store is down. */
  readonly failOpen: boolean
  /** The client's address, past any trusted proxies. */
  addressOf(exchange: Exchange): string | undefined
  /** Logs a store failure that does not fail the call. */
  readonly warn: Warn
}
