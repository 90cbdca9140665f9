import { TenonError } from '../common/error.js'

/** For a transaction that went on after the database had given it up. */
export function transactionFailed(): TenonError {
  return new TenonError(
    'TRANSACTION_FAILED',
    'Nothing was committed, because a statement of the transaction had failed. Let its error through, or use a savepoint.',
  )
}
