import type { Logger, Warn } from '../../common/logger.js'
import type { Contract } from '../../contract/contract.js'
import type { Exchange } from '../../server/exchange.js'
import type { Store } from '../../stores/store.js'

/** What the policies of one server share. */
export interface Enforcer {
  readonly contract: Contract
  readonly store: Store
  /** Whether rate limits are skipped while the store is down. */
  readonly failOpen: boolean
  /** The client's address, past any trusted proxies. */
  addressOf(exchange: Exchange): string | undefined
  readonly logger: Logger
  /** Logs what the caller is not told about, such as a failure of the store. It is throttled. */
  readonly warn: Warn
}
