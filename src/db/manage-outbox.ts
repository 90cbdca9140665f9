import { checkOptionNames } from '../common/error.js'
import type { Database } from './database.js'
import { internalsOf } from './internals.js'
import type { OutboxEntry } from './outbox/message.js'

/** The messages that are not yet delivered: the failed ones first, then the oldest. */
export function listOutbox(
  db: Database,
  options: { /** Defaults to 1,000. */ readonly limit?: number } = {},
): Promise<OutboxEntry[]> {
  checkOptionNames('listOutbox()', options, ['limit'])
  return internalsOf('listOutbox()', db)
    .outbox()
    .table.list(options.limit ?? 1000)
}

/** Gives failed messages, by default all, a new round of attempts. Returns their ids. */
export function retryOutbox(db: Database, ids?: readonly string[]): Promise<string[]> {
  return internalsOf('retryOutbox()', db).outbox().table.resolveFailed('retry', ids)
}

/** Deletes these failed messages for good. Returns the ids of those that there were. */
export function discardOutbox(db: Database, ids: readonly string[]): Promise<string[]> {
  return internalsOf('discardOutbox()', db)
    .outbox()
    .table.resolveFailed('discard', [...ids])
}
