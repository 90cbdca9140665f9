import { setTimeout as sleep } from 'node:timers/promises'
import { endsWithin } from '../common/alarm.js'
import { checkOptionNames, invalidOption, type TenonError } from '../common/error.js'
import { consoleLogger, type Logger } from '../common/logger.js'
import type { RunningServer } from '../hosts/node/serve.js'
import { drainCalls } from '../server/running-calls.js'
import type { HealthPlugin } from './health.js'
import { stopSignal } from './stop-signal.js'

/** Jobs, a store, a Kysely database, or a function. */
type Closable =
  { close(options: { timeoutMs: number }): unknown } | { destroy(): unknown } | (() => unknown)

/** Options of `drainOnSignal`. */
export interface DrainOptions {
  /** Closed in order, after the last handler has ended. */
  readonly close?: readonly Closable[]
  /** Its `/readyz` returns 503 once the signal arrives. */
  readonly health?: HealthPlugin
  /** How long to keep serving after the signal, so a load balancer can notice. Defaults to 0. */
  readonly delayMs?: number
  /** The total time that requests and jobs then have to finish. Defaults to 25,000. */
  readonly timeoutMs?: number
  readonly logger?: Logger
}

type Closer = (timeoutMs: number) => unknown

/** A request may be in flight on a connection that looks idle. */
const IDLE_MS = 500

/** Extra time that each resource gets to close after the deadline. */
const GRACE_MS = 3000

/**
 * Graceful shutdown, on any host. On SIGTERM or SIGINT: stops accepting connections, waits for the
 * running calls of every server in the process, closes the rest and exits. The exit code is 1 if a
 * close fails, or on a second signal.
 */
export function drainOnSignal(
  running: Pick<RunningServer, 'close'>,
  options: DrainOptions = {},
): void {
  checkOptionNames('drainOnSignal()', options, [
    'close',
    'health',
    'delayMs',
    'timeoutMs',
    'logger',
  ])
  // Built now, so that a mistake throws at start-up and not in the middle of a deployment.
  const stopServing: Closer = (timeoutMs) => running.close({ timeoutMs, idleMs: IDLE_MS })
  if (typeof running?.close !== 'function') throw notClosable('The first argument')
  const closers = [stopServing, ...(options.close ?? []).map(closerOf)]
  void stopSignal().then(async () => process.exit(await drain(closers, options)))
}

async function drain(closers: readonly Closer[], options: DrainOptions): Promise<number> {
  const { delayMs = 0, timeoutMs = 25_000, logger = consoleLogger } = options
  options.health?.drain()
  await sleep(delayMs)

  const deadline = Date.now() + timeoutMs
  let exitCode = 0
  for (const close of closers) {
    const left = Math.max(0, deadline - Date.now())
    try {
      const closing = Promise.resolve(close(left))
      // A host may wait for its connections for ever, and their calls must be cut off on time.
      if (!(await endsWithin(left, closing))) {
        await drainCalls(deadline)
        if (!(await endsWithin(GRACE_MS, closing))) throw new Error('It took too long')
      }
    } catch (err) {
      logger.error({ err }, 'Something could not be closed')
      exitCode = 1
    }
    // A handler can outlive its connection, and one that a job has called can outlive the job.
    await drainCalls(deadline)
  }
  // Writes to a pipe are asynchronous, and exiting would cut the last log lines short.
  await endsWithin(1000, new Promise((done) => process.stdout.write('', done)))
  return exitCode
}

function closerOf(closable: Closable, index: number): Closer {
  if (typeof closable === 'function') return () => closable()
  if (closable && 'close' in closable) return (timeoutMs) => closable.close({ timeoutMs })
  if (closable && 'destroy' in closable) return () => closable.destroy()
  throw notClosable(`close[${index}]`)
}

const notClosable = (what: string): TenonError =>
  invalidOption(`${what} of drainOnSignal() cannot be closed. Is an await missing?`)
