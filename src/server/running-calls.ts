import { unavailable } from '../common/error.js'
import { countIncident } from '../common/incidents.js'
import type { Logger } from '../common/logger.js'
import { sleep } from '../common/sleep.js'
import type { Exchange } from './exchange.js'
import { IS_WORKERD } from './serverless.js'
import type { Outgoing } from './transport.js'

/** The server that a call runs on. */
export interface Owner {
  readonly logger: Logger
  dropStreams(): void
}

/** Work for a call that a shutdown waits for: its handler, an after-hook, or sending its stream. */
export interface Work {
  readonly owner: Owner
  readonly exchange: Exchange
  /** Its place in `running`, or -1 once it has ended or been cut off. */
  index: number
}

/**
 * The work of the whole process, so that `drainOnSignal` needs no wiring to each host. It is not a
 * `Set`, which would cost every asynchronous request a hash.
 */
const running: Work[] = []

const streams = new WeakMap<Outgoing, Omit<Work, 'index'>>()

const POLL_MS = 10

/** How often a drain takes on calls that began while it waited. Jobs could add them for ever. */
const ROUNDS = 5

/** How many request ids the log of a cut-off lists. */
const LISTED_IDS = 100

export function beginWork(owner: Owner, exchange: Exchange): Work {
  const work = { owner, exchange, index: running.length }
  // workerd never settles the promises of a cancelled request, so its entry would leak.
  if (!IS_WORKERD) running.push(work)
  return work
}

/** Ends the work, as soon as nothing of its call outlives the response. */
export function endWork(work: Work): void {
  if (work.exchange.lingering) void lingeringEnded(work.exchange).then(() => remove(work))
  else remove(work)
}

/** Resolves once all that was passed to `outlive` is over, including what is passed meanwhile. */
export async function lingeringEnded(exchange: Exchange): Promise<void> {
  for (let awaited: unknown; awaited !== exchange.lingering; ) {
    awaited = exchange.lingering
    await awaited
  }
}

/** Remembers the call behind a streamed response, for `whileSending`. */
export function noteStream(outgoing: Outgoing, owner: Owner, exchange: Exchange): void {
  streams.set(outgoing, { owner, exchange })
}

/** Counts a call as running while a host sends its stream. */
export function whileSending(outgoing: Outgoing, sending: Promise<void>): Promise<void> {
  const call = streams.get(outgoing)
  if (!call) return sending
  const work = beginWork(call.owner, call.exchange)
  return sending.finally(() => endWork(work))
}

/** Waits for the running calls that `selects` accepts. At the deadline, it cuts the rest off. */
export async function drainCalls(
  deadline: number,
  selects: (work: Work) => boolean = () => true,
): Promise<void> {
  for (let round = 0; round < ROUNDS; round++) {
    const calls = new Set(running.filter(selects).map(({ exchange }) => exchange))
    for (;;) {
      const left = running.filter(({ exchange }) => calls.has(exchange))
      if (left.length === 0) break
      // Repeated, because running calls may still open streams.
      for (const owner of ownersOf(left)) owner.dropStreams()
      if (Date.now() >= deadline) return cutOff(running.filter(selects))
      await sleep(POLL_MS, undefined)
    }
  }
}

function remove(work: Work): void {
  if (running[work.index] !== work) return
  const last = running.pop() as Work
  if (last !== work) {
    last.index = work.index
    running[last.index] = last
  }
  work.index = -1
}

const ownersOf = (works: readonly Work[]): Set<Owner> => new Set(works.map(({ owner }) => owner))

function cutOff(works: readonly Work[]): void {
  for (const work of works) remove(work)
  for (const owner of ownersOf(works)) {
    const calls = new Set(works.filter((one) => one.owner === owner).map((one) => one.exchange))
    // The stores close next, so the key and the jobs of a later commit would be lost.
    for (const exchange of calls) {
      exchange.rollBack?.(wasCutOff())
      exchange.onCommit(() => Promise.reject(wasCutOff()))
    }
    reportCutOff([...calls], owner.logger)
  }
}

function wasCutOff(): Error {
  return unavailable('The shutdown cut this call off, so its transaction was rolled back.')
}

function reportCutOff(calls: readonly Exchange[], logger: Logger): void {
  const count = calls.length
  const routes = new Map<string, number>()
  for (const { route } of calls) {
    const name = route?.name ?? 'unmatched'
    routes.set(name, (routes.get(name) ?? 0) + 1)
  }
  countIncident('drain_cut_off', count)
  const requestIds = calls.slice(0, LISTED_IDS).map(({ requestId }) => requestId)
  const list = Array.from(routes, ([name, times]) => `${times} of "${name}"`).join(', ')
  logger.error(
    { count, routes: Object.fromEntries(routes), requestIds },
    `The shutdown cut off ${count} running ${count === 1 ? 'call' : 'calls'}: ${list}. Give it a longer timeoutMs, or give those routes a shorter one.`,
  )
}
