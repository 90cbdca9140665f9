import type { IsolationLevel, Kysely } from 'kysely'
import { checkOptionNames, TenonError, unavailable } from '../common/error.js'
import type { Next, Passed } from '../server/handlers/base-types.js'
import type { CallBasics } from '../server/handlers/handler-types.js'

/** Options of `transactional`. */
export interface TransactionalOptions {
  /** For PostgreSQL. On SQLite, every transaction is serializable. */
  readonly isolationLevel?: IsolationLevel
}

type TransactionalMiddleware = <Tables>(
  call: Pick<CallBasics<{ readonly db: Kysely<Tables> }>, 'ctx' | 'signal' | 'checkReply'>,
  next: Next,
) => Promise<Passed>

/** A serialization failure and a deadlock, after which PostgreSQL expects another try. */
const CONFLICTS = ['40001', '40P01']

/**
 * Middleware that makes `ctx.db` a transaction for the length of a call. It commits unless the
 * handler throws, answers with a status of 400 or more or against its contract, or has outlasted
 * its `timeoutMs`.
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
        if (reply?.status >= 400) {
          refusal = reply
          throw reply
        }
        await call.checkReply(reply)
        // The caller has been told that the call failed.
        if (call.signal.reason?.name === 'TimeoutError') throw call.signal.reason
        return reply
      })
      .catch((error) => {
        if (refusal && error === refusal) return refusal
        if (!CONFLICTS.includes(Object(error).code)) throw error
        throw unavailable('The transaction met another, and was rolled back.', { cause: error })
      })
  }
}
