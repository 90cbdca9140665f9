import { checkOptionNames, TenonError } from '../../common/error.js'
import { type AnyContract, type Contract, isContract } from '../../contract/contract.js'
import type { Principal } from '../../server/principal.js'
import type { Server } from '../../server/server.js'
import { checkNumbers } from '../check-numbers.js'
import { inProcess, isServer, overHttp } from '../target.js'
import { formatFaults } from './report/format.js'
import type { VerifyReport } from './report/report.js'
import { type RunOptions, runVerifier } from './run.js'

/** Options of `verify`. */
export interface VerifyOptions extends RunOptions {
  /** Where the server of a contract is. */
  readonly url?: string | URL | undefined
  /** Calls a server in this process as this principal, in the place of credentials. */
  readonly user?: Principal | undefined
  /** Requests in a second, at most. Over a network it defaults to 200. */
  readonly rate?: number | undefined
  /** For one reply. Defaults to 10,000. */
  readonly timeoutMs?: number | undefined
}

/** A server broke its contract. The message lists each fault. */
export class VerifyError extends TenonError {
  readonly report: VerifyReport

  constructor(report: VerifyReport) {
    super('VERIFY_FAILED', `The server breaks its contract.\n\n${formatFaults(report)}`)
    this.report = report
  }
}

const LEAST = { seed: 0, maxRequests: 1, maxTimeMs: 1, rate: 0.01, timeoutMs: 1 }
const OPTIONS = ['url', 'user', 'write', 'only', 'skip', 'headers', 'query', 'onProgress']

/**
 * Tests a server in this process, or the one at `url`, against its contract. It rejects with a
 * `VerifyError` if it finds a fault.
 */
export async function verify(
  subject: Server<AnyContract> | AnyContract,
  options: VerifyOptions = {},
): Promise<VerifyReport> {
  const report = await findFaults(subject, options)
  if (report.ok) return report
  throw new VerifyError(report)
}

/** Like `verify`, but gives the report whatever is in it. */
export async function findFaults(
  subject: Server<AnyContract> | AnyContract,
  options: VerifyOptions,
): Promise<VerifyReport> {
  checkOptionNames('verify()', options, [...OPTIONS, ...Object.keys(LEAST)])
  checkNumbers('verify()', options, LEAST)
  const { url, user, timeoutMs = 10_000 } = options
  const isLocal = isServer(subject) && url === undefined
  if (!isLocal && (url === undefined || user || !(isServer(subject) || isContract(subject)))) {
    const message = 'verify() needs a server, or else a contract with a "url" and no "user".'
    throw new TenonError('INVALID_OPTION', message)
  }
  const contract = (isServer(subject) ? subject.contract : subject) as Contract
  const rate = options.rate ?? (isLocal ? Number.POSITIVE_INFINITY : 200)
  const destination = isLocal ? inProcess(subject, user) : overHttp(url)
  return runVerifier(
    contract,
    { ...destination, rate, timeoutMs, isPrivileged: Boolean(user) },
    options,
  )
}
