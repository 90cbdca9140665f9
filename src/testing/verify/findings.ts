import { isObject } from '../../common/json.js'
import type { Path } from '../../schema/run.js'
import type { Attempt, Caller } from './caller.js'
import { type Draft, pathText, valueAt } from './generate/draft.js'
import { PLAIN, type Probe } from './generate/probes.js'
import type { Fault, Flaw } from './report/report.js'
import { toCurl } from './send/curl.js'
import { shrink } from './shrink.js'

/** A request that was made by changing another. */
interface Trial {
  readonly probe: Probe
  readonly base: Draft
  readonly attempt: Attempt
}

/** The most faults of one kind that are reported for one operation. */
const MAX_FAULTS = 12

/** Requests for shrinking one fault, and drafts that may be looked at to find them. */
const SHRINKING = { requests: 40, drafts: 400 }

/** These have a cause in the request, so the same status for another field is another fault. */
const BY_CAUSE = ['server-error', 'invalid-accepted', 'no-reply']

/** The faults of one operation, each reported once and with the smallest request that shows it. */
export class Findings {
  readonly faults: Fault[] = []
  readonly #known: { readonly key: string; readonly causes: readonly string[] }[] = []
  readonly #caller: Caller

  constructor(caller: Caller) {
    this.#caller = caller
  }

  async record(trial: Trial): Promise<void> {
    for (const flaw of trial.attempt.flaws) {
      const isFull = this.faults.filter(({ kind }) => kind === flaw.kind).length >= MAX_FAULTS
      if (isFull || this.#isKnown(flaw, trial)) continue
      // The probe may not be the cause, so the unmodified request is tried too.
      const isOfChange = flaw.kind === 'invalid-accepted' || flaw.kind === 'auth-not-enforced'
      const mayBePlain = !isOfChange && !isSlow(flaw) && trial.probe !== PLAIN
      const plain = mayBePlain && (await this.#retry(flaw, trial.base, { probe: PLAIN }))
      const shown = plain ? { ...trial, probe: PLAIN, attempt: plain } : trial
      if (this.#isKnown(flaw, shown)) continue
      const shrunk = { ...shown, attempt: await this.#shrink(flaw, shown) }
      if (this.#isKnown(flaw, shrunk)) continue
      this.#known.push({ key: keyOf(flaw), causes: causesOf(flaw, shrunk) })
      this.#add(flaw, shrunk.attempt)
    }
  }

  #isKnown(flaw: Flaw, trial: Trial): boolean {
    const causes = causesOf(flaw, trial)
    // One plain request that fails says nothing of those that are made from another.
    const explains = (known: readonly string[]): boolean =>
      known.length > 0 ? known.every((one) => causes.includes(one)) : causes.length === 0
    return this.#known.some((known) => known.key === keyOf(flaw) && explains(known.causes))
  }

  /** The attempt, if a draft is as valid as it should be and shows the flaw again. */
  async #retry(
    flaw: Flaw,
    draft: Draft,
    { probe, reason }: { probe: Probe; reason?: string | undefined },
  ): Promise<Attempt | undefined> {
    const prepared = this.#caller.mayCall && (await this.#caller.prepare(draft))
    if (typeof prepared !== 'object' || prepared.verdict.reason !== reason) return undefined
    const attempt = await this.#caller.call(prepared, probe)
    return attempt.flaws.some((other) => keyOf(other) === keyOf(flaw)) ? attempt : undefined
  }

  async #shrink(flaw: Flaw, { probe, base, attempt }: Trial): Promise<Attempt> {
    // Without credentials, nothing tells whether a smaller request is still valid.
    if (attempt.draft.credentials || isSlow(flaw)) return attempt
    const caller = this.#caller
    const last = caller.requests + SHRINKING.requests
    const isTouched = (path: Path): boolean =>
      probe.paths.some((touched) => touched.every((key, at) => path[at] === key))
    // Removing values that the base request has could trigger an already known fault instead.
    const mayHitKnown = this.#known.some(
      ({ key, causes }) => key === keyOf(flaw) && causes.length === 0,
    )
    let smallest = attempt
    let drafts = 0
    await shrink(attempt.draft, {
      mayRemove: (path) => !mayHitKnown || valueAt(base, path) === undefined,
      maySimplify: (path) => probe.intent === 'valid' && isTouched(path),
      shows: async (draft) => {
        if (!caller.mayCall || caller.requests >= last || ++drafts > SHRINKING.drafts)
          return undefined
        const again = await this.#retry(flaw, draft, { probe, reason: attempt.verdict.reason })
        smallest = again ?? smallest
        return again !== undefined
      },
    })
    return smallest
  }

  #add(flaw: Flaw, { request, reply, flaws }: Attempt): void {
    const { credentials, transport, seed } = this.#caller.run
    const { name: operation, method, path } = this.#caller.route
    const { kind, message: summary } = flaws.find((other) => keyOf(other) === keyOf(flaw)) ?? flaw
    const replyText = kind === 'server-error' && reply?.text ? `: ${reply.text}` : ''
    // The server's text must neither leak a secret nor reach a terminal as control codes.
    const whole = credentials.mask(summary + replyText).replace(/[\p{Cc}\p{Cs}]+/gu, ' ')
    const message = whole.length > 300 ? `${whole.slice(0, 300)}…` : whole
    const curl = credentials.mask(toCurl(transport.destination.url, request, credentials))
    if (this.faults.some((one) => one.curl === curl && one.message === message)) return
    this.faults.push({ kind, operation, method, path, message, status: reply?.status, curl, seed })
  }
}

/** A timeout is not retried or shrunk, since each try would wait as long again. */
const isSlow = ({ subject }: Flaw): boolean => subject === 'timeout'

const keyOf = ({ kind, subject }: Flaw): string => `${kind} ${subject}`

/** The places in which a failing request differs from the one that it was made from. */
function causesOf({ kind }: Flaw, { probe, base, attempt: { draft } }: Trial): string[] {
  if (!BY_CAUSE.includes(kind)) return []
  if (probe.intent !== 'valid') return probe.paths.map(pathText)
  const changed = probe.paths.filter((path) => valueAt(draft, path) !== valueAt(base, path))
  // Where a whole part was replaced, what it has in addition is the likely cause.
  const added = changed.flatMap((path) => {
    const value = path.length === 1 && valueAt(draft, path)
    if (!isObject(value) || path[0] === 'media')
      return valueAt(draft, path) === undefined ? [] : [path]
    const inner = Object.keys(value).map((key) => [...path, key])
    return inner.filter(
      (one) => valueAt(draft, one) !== undefined && valueAt(base, one) === undefined,
    )
  })
  return (added.length > 0 ? added : changed).map(pathText)
}
