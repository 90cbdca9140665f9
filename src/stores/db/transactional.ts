import type { IsolationLevel, Kysely } from 'kysely'
import { checkOptionNames, TenonError } from '../../contract/error.js'
import type { Next, Passed } from '../../server/base-types.js'

export interface TransactionalOptions {
  /** For PostgreSQL. On SQLite, every transaction is serializable. */
  readonly isolationLevel?: IsolationLevel
}

type TransactionalMiddleware = <Tables>(
  call: { readonly ctx: { readonly db: Kysely<Tables> }; readonly signal: AbortSignal },
  next: Next,
) => Promise<Passed>

/**
 * Middleware that makes `ctx.db` a transaction for the length of a call. It commits unless the
 * handler throws, answers with a status of 400 or more, or has outlasted its `timeoutMs`.
 */
export function transactional(options: TransactionalOptions = {}): TransactionalMiddleware {
  checkOptionNames('transactional()', options, ['isolationLevel'])
  const { isolationLevel } = options
  return async (call, next) => {
    const db = call.ctx?.db
    if (typeof db?.transaction !== 'function') {
      const message =
        'transactional() finds no database. Return { db } from the server\'s "context".'
      throw new TenonError('NO_DATABASE', message)
    }
    if (db.isTransaction) return next()

    const builder = db.transaction()
    let refusal: Passed | undefined
    const ready = isolationLevel ? builder.setIsolationLevel(isolationLevel) : builder
    return ready
      .execute(async (trx) => {
        const reply = await next({ db: trx })
        // The caller has been told that the call failed.
        if (call.signal.reason?.name === 'TimeoutError') throw call.signal.reason
        // A handler may return its `fail(…)` instead of throwing it.
        if (reply?.status < 400) return reply
        refusal = reply
        throw reply
      })
      .catch((error) => {
        if (error === refusal) return error
        throw error
      })
  }
}
