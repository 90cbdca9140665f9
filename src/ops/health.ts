import { endsWithin } from '../common/alarm.js'
import { checkOptionNames, invalidOption } from '../common/error.js'
import { throttledWarn, type Warn } from '../common/logger.js'
import { listRoutes } from '../contract/tree.js'
import type { Jobs } from '../jobs/jobs.js'
import type { ServerPlugin } from '../server/pipeline/plugin.js'
import type { Outgoing } from '../server/transport.js'
import { isRequestFor, uncached } from './endpoint.js'

interface Database {
  selectNoFrom(select: never): { execute(): Promise<unknown> }
}

/** A store, a Kysely database, or a function that throws or returns `false` when unhealthy. */
export type Dependency = { ping(): unknown } | Database | (() => unknown)

/** Options of `health`. */
export interface HealthOptions {
  /** What `/readyz` checks, by name. */
  readonly checks?: Readonly<Record<string, Dependency>>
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

function probeOf(name: string, dependency: Dependency): () => unknown {
  if (typeof dependency === 'function') return dependency
  if (dependency && 'ping' in dependency) return () => dependency.ping()
  if (dependency && 'selectNoFrom' in dependency) {
    const one = (builder: { lit(value: 1): { as(name: string): unknown } }) =>
      builder.lit(1).as('one')
    return () => dependency.selectNoFrom(one as never).execute()
  }
  throw invalidOption(
    `The check "${name}" is not a store, a database or a function. Is an await missing?`,
  )
}
