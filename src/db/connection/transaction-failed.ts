import { TenonError } from '../../common/error.js'

/** The error for a transaction that was still used after the database had aborted it. */
export function transactionFailed(): TenonError {
  return new TenonError(
    'TRANSACTION_FAILED',
    'Nothing was committed, because a statement of the transaction had failed. Rethrow its error, or use a savepoint.',
  )
}
