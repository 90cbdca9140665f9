import { endsWithin } from '../common/alarm.js'
import { checkOptionNames, invalidOption } from '../common/error.js'
import { throttledWarn, type Warn } from '../common/logger.js'
import { listRoutes } from '../contract/tree.js'
import { checkDatabase } from '../db/check-database.js'
import type { Jobs } from '../jobs/jobs.js'
import type { ServerPlugin } from '../server/pipeline/plugin.js'
import type { Outgoing } from '../server/transport.js'
import { isRequestFor, uncached } from './endpoint.js'

interface Database {
  selectNoFrom(select: never): { execute(): Promise<unknown> }
}

type Backend = { ping(): unknown } | Database

/** A store or a Kysely database, which must accept writes, or a function that throws or returns `false` when unhealthy. */
export type Dependency = Backend | (() => unknown)

/** One that need not accept writes, such as a read replica, is given as `{ readOnly: replica }`. */
type Check = Dependency | { readonly readOnly: Backend }

/** After this long a new check begins, since the connection of the last may be dead for good. */
const STUCK_MS = 10_000

/** Options of `health`. */
export interface HealthOptions {
  /** What `/readyz` checks, by name. */
  readonly checks?: Readonly<Record<string, Check>>
  /** Adds their queue to the checks, and their counts and schedules to the summary. */
  readonly jobs?: Pick<Jobs, 'list' | 'counts'>
  /** A check that takes longer fails. Defaults to 2,000. */
  readonly timeoutMs?: number
}

/** The plugin that serves `/healthz` and `/readyz`. */
export interface HealthPlugin extends ServerPlugin {
  /** Makes `/readyz` answer 503 from now on. `drainOnSignal` calls it. */
  drain(): void
}

/** Serves the liveness probe `/healthz` and the readiness probe `/readyz`. */
export function health(options: HealthOptions = {}): HealthPlugin {
  checkOptionNames('health()', options, ['checks', 'jobs', 'timeoutMs'])
  const { jobs, timeoutMs = 2000 } = options
  const probes = Object.entries(options.checks ?? {}).map(([name, one]) => ({
    name,
    probe: probeOf(name, one),
  }))
  let counts: object | undefined
  const countJobs = async (): Promise<void> => {
    counts = undefined
    counts = await jobs?.counts()
  }
  if (jobs) probes.push({ name: 'jobs', probe: countJobs })

  let routes: { count: number; deprecated: number }
  let warn: Warn
  let draining = false
  let round: Promise<Record<string, 'up' | 'down'>> | undefined

  /** The cause of a failure is only logged, since the endpoint is public. */
  async function check({ name, probe }: (typeof probes)[number]): Promise<[string, 'up' | 'down']> {
    try {
      const answer = Promise.resolve(probe())
      if (!(await endsWithin(timeoutMs, answer))) throw new Error(`No answer in ${timeoutMs} ms`)
      if ((await answer) === false) throw new Error('The check returned false')
      return [name, 'up']
    } catch (error) {
      warn(error, `The readiness check "${name}" failed`)
      return [name, 'down']
    }
  }

  async function readiness(): Promise<Outgoing> {
    if (draining) return json(503, { status: 'draining' })
    // Concurrent requests share one round of checks, so that they cannot flood the dependencies.
    round ??= Promise.all(probes.map(check))
      .then(Object.fromEntries)
      .finally(() => {
        round = undefined
      })
    const checks = await round
    const ready = !Object.values(checks).includes('down')
    const defined = jobs?.list().map(({ name, schedule, nextRun }) => ({ name, schedule, nextRun }))
    const summary = { checks, routes, jobs: jobs && { ...counts, defined } }
    return json(ready ? 200 : 503, { status: ready ? 'ready' : 'unavailable', ...summary })
  }

  return {
    name: 'health',
    drain() {
      draining = true
    },
    setup({ contract, logger }) {
      const all = listRoutes(contract.routes)
      routes = { count: all.length, deprecated: all.filter((route) => route.deprecated).length }
      warn = throttledWarn(logger)
    },
    onRequest(exchange, next) {
      if (isRequestFor('/healthz', exchange)) return json(200, { status: 'alive' })
      return isRequestFor('/readyz', exchange) ? readiness() : next()
    },
  }
}

const json = (status: number, body: object): Outgoing =>
  uncached(status, 'application/json', JSON.stringify(body))

function probeOf(name: string, dependency: Check): () => unknown {
  if (typeof dependency === 'function') return dependency
  const probe = backendProbe(dependency, false) ?? backendProbe(Object(dependency).readOnly, true)
  if (probe) return oneAtATime(probe)
  throw invalidOption(
    `The check "${name}" is not a store, a database, { readOnly: one of those } or a function. Is an await missing?`,
  )
}

function backendProbe(given: unknown, readOnly: boolean): (() => unknown) | undefined {
  const backend = Object(given)
  if ('ping' in backend) return () => (readOnly ? backend.ping({ readOnly }) : backend.ping())
  return 'selectNoFrom' in backend ? () => checkDatabase(backend, { readOnly }) : undefined
}

/** A check that has timed out is still running, and holds a connection or a place in a queue. */
function oneAtATime(probe: () => unknown): () => Promise<unknown> {
  let last: { readonly answer: Promise<unknown>; readonly beganAt: number } | undefined
  return () => {
    if (last && Date.now() - last.beganAt < STUCK_MS) return last.answer
    const answer: Promise<unknown> = Promise.resolve(probe()).finally(() => {
      if (last?.answer === answer) last = undefined
    })
    last = { answer, beganAt: Date.now() }
    return answer
  }
}
