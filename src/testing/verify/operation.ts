import type { Route } from '../../contract/route.js'
import { Random } from '../../openapi/sample/random.js'
import { MOCK_HEADER } from '../mock/marker.js'
import { successMedia } from '../mock/twins.js'
import { type Attempt, Caller, type Limit, type Run } from './caller.js'
import { Findings } from './findings.js'
import { type Draft, type Part, partsOf } from './generate/draft.js'
import { plausibleDraft, type Recipe, replaceValues, unseen } from './generate/plausible.js'
import { PLAIN, type Probe, probesOf, probeWith } from './generate/probes.js'
import type { Coverage, Fault } from './report.js'

/** A way to come by a request that the server may take. */
interface Approach {
  readonly style: Recipe['style']
  /** `known` ids are those that other replies gave. Where there are none, 1 is the best guess. */
  readonly ids: 'known' | 'own' | 'ones'
  /** Changes the body's text each time, for a server that refuses what it has already. */
  readonly isFresh?: boolean
}

const APPROACHES: readonly Approach[] = [
  { style: 'lean', ids: 'known' },
  { style: 'lean', ids: 'known', isFresh: true },
  { style: 'example', ids: 'known' },
  { style: 'full', ids: 'known', isFresh: true },
  { style: 'example', ids: 'known', isFresh: true },
  { style: 'example', ids: 'own' },
  { style: 'lean', ids: 'ones' },
]

/** Made-up values may have no spelling on the wire, so further ones are tried. */
const SPARE_SEEDS = 6

/** How many of the things that exist are asked for, since a fault may lie in one of them. */
const VISITS = 12

const ANONYMOUS = probeWith('unauthorised', 'the request had no credentials', {
  credentials: 'none',
})
const FORGED = probeWith('unauthorised', 'the credentials were made up', { credentials: 'forged' })

/** Tests one operation. */
export class OperationTest {
  readonly route: Route
  readonly #run: Run
  readonly #caller: Caller
  readonly #findings: Findings
  readonly #random: Random
  readonly #drafts = new Map<string, Promise<Draft>>()
  readonly #parts: readonly Part[]
  /** Gives a valid request, and if possible one that the server takes. */
  #base: (() => Draft) | undefined
  #isCovered = false
  #obstacle = 'the run reached its limit of requests or of time first'

  constructor(route: Route, run: Run) {
    this.route = route
    this.#run = run
    this.#caller = new Caller(route, run)
    this.#findings = new Findings(route, run, this.#caller)
    this.#random = new Random(`${run.seed} ${route.name}`)
    this.#parts = partsOf(route, route.body?.media[0])
  }

  get faults(): readonly Fault[] {
    return this.#findings.faults
  }

  get coverage(): Coverage {
    const { name: operation, method, path } = this.route
    const { requests, statuses, halt } = this.#caller
    const outcome = this.#isCovered ? 'covered' : 'uncovered'
    const reason =
      halt ?? (this.#isCovered ? undefined : this.#run.credentials.mask(this.#obstacle))
    return { operation, method, path, outcome, reason, requests, statuses }
  }

  /** Looks for a request that the server takes, which may also show what other operations need. */
  async scout(limit: Limit): Promise<void> {
    this.#caller.limit = limit
    const sent = new Set<string>()
    this.#base = undefined
    for (let at = 0; at < APPROACHES.length + (this.#base ? 0 : SPARE_SEEDS); at++) {
      if (!this.#caller.mayCall) return
      const approach = APPROACHES[at] ?? { style: at % 2 ? 'lean' : 'full', ids: 'own' }
      const base = await this.#follow(approach, APPROACHES[at] ? 0 : at)
      const draft = base()
      const key = JSON.stringify({ ...draft, media: undefined })
      if (sent.has(key)) continue
      sent.add(key)
      const attempt = await this.#try(PLAIN, draft)
      if (attempt && (attempt.isTaken || !this.#base)) this.#base = base
      if (attempt?.isTaken || attempt?.reply?.status === 401) return
    }
  }

  /** Tries all that there is room for, the most telling first. */
  async examine(limit: Limit): Promise<void> {
    const { route } = this
    const caller = this.#caller
    caller.limit = limit
    // Once the thing is deleted, a call without credentials would be told only that.
    if (route.method === 'DELETE')
      await this.#tryWithoutRights(await this.#follow({ style: 'lean', ids: 'known' }))
    // What was taken once may be a duplicate now, and what was missing may exist.
    await this.scout(limit)
    const base = this.#base
    if (!base) return
    await this.#tryWithoutRights(base)
    for await (const probe of this.#variants()) await this.#try(probe, base())

    const room = limit.sent - this.#run.transport.sent
    const visits =
      route.method === 'GET' && /[:{*]/.test(route.path) ? Math.min(VISITS, room / 8) : 0
    for (let visit = 0; visit < visits; visit++) await this.#try(PLAIN, base())
    const seed = this.#random.between(0, 2 ** 30)
    for (const probe of caller.mayCall ? probesOf({ route, parts: this.#parts, seed, room }) : []) {
      await this.#try(probe, base())
      if (!caller.mayCall) break
    }
  }

  async #follow({ style, ids, isFresh }: Approach, seed = 0): Promise<() => Draft> {
    const plausible = await this.#draft({ style, seed: `${seed}` })
    const partNamed = (wanted: string): Part | undefined =>
      this.#parts.find(({ name }) => name === wanted)
    const [body, params] = [partNamed('body'), partNamed('params')]
    return () => {
      const fresh =
        isFresh && body
          ? replaceValues(plausible, body, (path, value) => unseen(path, value, this.#random))
          : plausible
      if (ids === 'known') return this.#run.memory.fill(this.route, this.#parts, fresh)
      return ids === 'ones' && params ? replaceValues(fresh, params, () => 1) : fresh
    }
  }

  #draft({ style, seed, media }: Recipe): Promise<Draft> {
    const key = `${style} ${seed} ${media?.mediaType}`
    const recipe = { style, media, seed: `${this.#run.seed} ${this.route.name} ${seed}` }
    const draft = this.#drafts.get(key) ?? plausibleDraft(this.#run.contract, this.route, recipe)
    this.#drafts.set(key, draft)
    return draft
  }

  /** Whole requests of other kinds: the examples, every optional value, and each media type. */
  async *#variants(): AsyncGenerator<Probe> {
    const { body } = this.route
    const recipes: Recipe[] = [
      { style: 'full', seed: '0' },
      { style: 'example', seed: '0' },
      ...(body?.media.slice(1) ?? []).map((media) => ({
        style: 'lean' as const,
        seed: '0',
        media,
      })),
    ]
    const lean = JSON.stringify(await this.#draft({ style: 'lean', seed: '0' }))
    for (const recipe of recipes) {
      if (!this.#caller.mayCall) return
      const draft = await this.#draft(recipe)
      if (JSON.stringify(draft) === lean) continue
      const { params: _, ...rest } = draft
      yield probeWith('valid', '', rest)
      // The id in an example may be the only one that exists.
      if (recipe.style === 'example' && draft.params) yield probeWith('valid', '', draft)
    }
    const offered = successMedia(this.route).slice(1)
    for (const { mediaType: accept } of offered) yield probeWith('valid', '', { accept })
  }

  async #tryWithoutRights(base: () => Draft): Promise<void> {
    const { credentials, isPrivileged } = this.#run
    if (!credentials.isGuarded(this.route)) return
    await this.#try(ANONYMOUS, base())
    // Without real ones, every request has had made-up credentials already.
    if (isPrivileged || credentials.suffice(this.route)) await this.#try(FORGED, base())
  }

  /** Sends a probe, unless the contract says that it is not what it was meant to be. */
  async #try(probe: Probe, base: Draft): Promise<Attempt | undefined> {
    if (!this.#caller.mayCall) return undefined
    const prepared = await this.#caller.prepare(probe.edit(base))
    const verdict =
      typeof prepared === 'string' ? { is: 'astray', reason: prepared } : prepared.verdict
    const isMeant =
      probe.intent === 'doubtful' ||
      verdict.is === (probe.intent === 'invalid' ? 'invalid' : 'valid')
    if (typeof prepared === 'string' || verdict.is === 'astray' || !isMeant) {
      const isFirst = probe === PLAIN && this.#caller.requests === 0
      const isBodiless = base.body === undefined && this.route.body && !this.route.body.optional
      const reason = isBodiless
        ? 'no value was found that the schema of the body allows'
        : verdict.reason
      if (isFirst) this.#obstacle = `no valid request could be made: ${reason}`
      return undefined
    }
    const attempt = await this.#caller.call(prepared, probe)
    if (probe.intent === 'valid') this.#note(attempt, probe)
    await this.#findings.record({ probe, base, attempt })
    return attempt
  }

  #note({ isTaken, flaws, reply }: Attempt, probe: Probe): void {
    const { credentials, warnings, isPrivileged } = this.#run
    const status = reply?.status
    const isMadeUp =
      !isPrivileged && credentials.isGuarded(this.route) && !credentials.suffice(this.route)
    if (isTaken && isMadeUp && !reply?.headers.has(MOCK_HEADER)) {
      warnings.add(
        'The server took made-up credentials. Give real ones, and that is reported as a fault.',
      )
    }
    this.#isCovered ||= isTaken && flaws.length === 0
    if (probe !== PLAIN || (!reply && flaws.length === 0)) return
    if (flaws.length > 0) this.#obstacle = 'its replies to valid requests break the contract'
    else if (status === 401 || status === 403) {
      this.#obstacle = `${isMadeUp ? 'it needs credentials' : 'the server refused the caller'} (${status})`
    } else this.#obstacle = `the server answered valid requests with ${status}`
  }
}
