import { unavailable } from '../../common/error.js'
import type { Idempotency } from '../../contract/policies/policies.js'
import type { Route } from '../../contract/route.js'
import type { DatabaseInternals } from '../../db/internals.js'
import type { AmbientTransactions } from '../../db/transactions/ambient.js'
import type { Exchange } from '../../server/exchange.js'
import type { Interceptor } from '../../server/steps.js'
import type { Outgoing } from '../../server/transport.js'
import type { Store } from '../../stores/store.js'
import type { Enforcer } from '../shared/enforcer.js'
import { fingerprint } from '../shared/fingerprint.js'
import { toStored } from '../shared/stored-reply.js'
import {
  type Attempt,
  DEFAULT_TTL_MS,
  isRetryable,
  replayOf,
  reportLostLease,
  reportReplay,
} from './attempt.js'
import { EarlierKeys } from './earlier-keys.js'
import { keyOf } from './key.js'
import { type Claim, KeyTable } from './key-table.js'
import { RENEWAL_MS } from './lease.js'

const PRUNE_MS = 60_000

/**
 * Enforces `idempotent` with keys in the database. A key is claimed just before the handler, so in
 * the transaction of any middleware around it, and gets its reply just before that commits.
 */
export class DatabaseKeys {
  readonly table: KeyTable
  readonly transactions: AmbientTransactions
  readonly earlier: EarlierKeys
  /** The calls that are running here. A repeat of one need not wait for SQLite's writer to learn so. */
  readonly #running = new Map<string, Attempt>()
  #prunedAt = 0

  constructor(database: DatabaseInternals, store: Store) {
    this.table = new KeyTable(database.tables)
    this.transactions = database.transactions()
    this.earlier = new EarlierKeys(store, this.table)
  }

  interceptor(route: Route, enforcer: Enforcer): Interceptor {
    const { required = false, ttlMs = DEFAULT_TTL_MS }: Idempotency = Object(route.idempotent)
    return async (exchange, next) => {
      const key = await keyOf(exchange, enforcer, required)
      if (!key) return next()
      const print = await fingerprint(exchange)
      const earlier = await this.earlier.find(key)
      const running = this.#running.get(key.name)
      if (running) return replayOf(running, print)

      const claim = { key: key.name, fingerprint: print, holder: crypto.randomUUID(), ttlMs }
      const call = new KeyedCall(claim, { keys: this, exchange, enforcer })
      const attempt = { fingerprint: print }
      exchange.beforeHandler = async () => {
        const first = earlier ?? (await call.begin())
        if (first === 'claimed') return void this.#running.set(key.name, attempt)
        const replay = replayOf(first, print)
        reportReplay(exchange, enforcer)
        return replay
      }
      exchange.onCommit((outgoing) => call.commit(outgoing))
      const outgoing = await next()
      await call.end(outgoing)
      if (this.#running.get(key.name) === attempt) this.#running.delete(key.name)
      this.#pruneSometimes(enforcer)
      return outgoing
    }
  }

  #pruneSometimes({ warn }: Enforcer): void {
    if (Date.now() - this.#prunedAt < PRUNE_MS) return
    this.#prunedAt = Date.now()
    this.table
      .prune()
      .catch((error) => warn(error, 'Expired idempotency keys could not be deleted'))
  }
}

interface Setting {
  readonly keys: DatabaseKeys
  readonly exchange: Exchange
  readonly enforcer: Enforcer
}

/** The life of one call's claim on its key. */
class KeyedCall {
  readonly #claim: Claim
  readonly #setting: Setting
  #isClaimed = false
  /** Set while the key is a lease, because no transaction was open when it was claimed. */
  #renewal: ReturnType<typeof setInterval> | undefined
  /** The reply that has committed with the data. */
  #committed: string | null | undefined

  constructor(claim: Claim, setting: Setting) {
    this.#claim = claim
    this.#setting = setting
  }

  /** Claims the key, or returns what is known of the call that has it. */
  async begin(): Promise<Attempt | 'claimed' | undefined> {
    // Middleware that retries runs the handler again, under the same lease.
    if (this.#renewal) return 'claimed'
    const { table, transactions } = this.#setting.keys
    const trx = await transactions.current()
    this.#isClaimed = await table.claim(this.#claim, trx)
    if (!this.#isClaimed) return table.read(this.#claim.key, trx)
    if (!trx) {
      this.#renewal = setInterval(() => table.renew(this.#claim).catch(this.#warn), RENEWAL_MS)
      this.#renewal.unref?.()
    }
    return 'claimed'
  }

  /** Writes the reply in the transaction that is about to commit. Throwing rolls that back. */
  async commit(outgoing: Outgoing | undefined): Promise<void> {
    if (!this.#isClaimed) return
    const { keys, exchange, enforcer } = this.#setting
    const trx = await keys.transactions.current()
    if (!trx) {
      const message = `The transaction of "${exchange.route?.name}" is not on the database that policies() was given, so a retry can run twice. Use one openDatabase() for both.`
      return enforcer.warn(undefined, message)
    }
    const reply = await textOf(outgoing)
    if (!(await keys.table.complete(this.#claim, reply, trx))) {
      reportLostLease(exchange, enforcer)
      throw unavailable('Another call has taken the idempotency key, so this one was rolled back.')
    }
    trx.afterCommit(() => {
      this.#committed = reply
    })
  }

  /** Stores a reply that no transaction has stored, or frees the key. It never rejects. */
  async end(outgoing: Outgoing): Promise<void> {
    const { keys, exchange, enforcer } = this.#setting
    if (!this.#isClaimed) return
    clearInterval(this.#renewal)
    if (isRetryable(outgoing)) {
      if (this.#renewal) await keys.table.release(this.#claim).catch(this.#warn)
      return
    }
    const reply = await textOf(outgoing)
    if (reply === this.#committed) return
    // A call made in process may be inside its caller's transaction.
    const isStored = await keys.transactions
      .current()
      .then((trx) => keys.table.complete(this.#claim, reply, trx))
      .catch(this.#warn)
    if (isStored === false && this.#renewal) reportLostLease(exchange, enforcer)
  }

  readonly #warn = (error: unknown): void =>
    this.#setting.enforcer.warn(error, 'The state of an idempotency key could not be stored')
}

/** Null for a reply that cannot be stored, such as a stream. */
async function textOf(outgoing: Outgoing | undefined): Promise<string | null> {
  const stored = outgoing && (await toStored(outgoing).catch(() => undefined))
  return stored ? JSON.stringify(stored) : null
}
