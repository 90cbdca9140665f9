import type { RequestInfo } from '../../server/exchange.js'
import { digest } from '../../stores/digest.js'
import type { Store } from '../../stores/store.js'
import type { CookieWriter } from '../cookie.js'
import { type Login, type Logins, loginsIn } from '../logins.js'
import { randomToken } from '../secrets.js'
import type { AuthUser } from '../user.js'
import type { IdSigner } from './signed-id.js'

export interface Contents {
  /** Absent for a visitor who has not logged in. */
  readonly user?: AuthUser
  readonly remembered: boolean
  readonly data: object
  readonly flash: object
}

interface SessionRecord extends Contents {
  readonly login?: Login
  readonly seenAt: number
  readonly endsAt: number
}

/** A record, and its key in the store. */
export interface Held {
  readonly key: string
  readonly record: SessionRecord
}

interface RecordSettings {
  readonly name: string
  readonly store: Store
  readonly signer: IdSigner
  readonly writeCookie: CookieWriter
  readonly idleMs: number
  readonly maxMs: number
  readonly rememberMs: number
}

type Browser = Pick<RequestInfo, 'setCookie'>

/** Keeps sessions in a store under the hash of their ids, and the ids in browsers. */
export class SessionRecords {
  readonly logins: Logins
  readonly #settings: RecordSettings

  constructor(settings: RecordSettings) {
    const { store, name, maxMs, rememberMs } = settings
    this.#settings = settings
    this.logins = loginsIn(store, `session:${name}`, Math.max(maxMs, rememberMs))
  }

  /** The live session that a cookie names. Finding it counts as using it. */
  async find(cookie: string, browser: Browser): Promise<Held | undefined> {
    const { store, signer, idleMs } = this.#settings
    const signed = await signer.verify(cookie)
    if (!signed) return undefined
    const key = await this.#keyOf(signed.id)
    const record = await store.get<SessionRecord>(key)
    if (!record || (record.login && !(await this.logins.isCurrent(record.login)))) return undefined
    if (signed.isStale) await this.#send(signed.id, record, browser)
    // Sliding in steps spares most requests a write.
    const isDue = !record.remembered && Date.now() - record.seenAt >= Math.min(60_000, idleMs / 10)
    return isDue ? this.change({ key, record }, () => ({})) : { key, record }
  }

  /** Always under a new id: one that a browser offers is never adopted. */
  async create(contents: Contents, browser: Browser): Promise<Held> {
    const { store, maxMs, rememberMs } = this.#settings
    const seenAt = Date.now()
    const endsAt = seenAt + (contents.remembered ? rememberMs : maxMs)
    const login = contents.user && (await this.logins.begin(contents.user.id))
    const record = { ...contents, login, seenAt, endsAt }
    const id = randomToken()
    const key = await this.#keyOf(id)
    await store.set(key, record, this.#lifeOf(record))
    await this.#send(id, record, browser)
    return { key, record }
  }

  /** Atomic, so that concurrent requests lose no change and revive no session that has ended. */
  async change(held: Held, edit: (now: Contents) => Partial<Contents>): Promise<Held | undefined> {
    const record = await this.#settings.store.update<SessionRecord>(
      held.key,
      (now) => now && { ...now, ...edit(now), seenAt: Date.now() },
      this.#lifeOf(held.record),
    )
    return record && { key: held.key, record }
  }

  /** Ends a session, and gives what it held last. */
  take({ key }: Held): Promise<Contents | undefined> {
    return this.#settings.store.take(key)
  }

  clearCookie(browser: Browser): void {
    browser.setCookie(this.#settings.writeCookie('', 0))
  }

  async #send(id: string, { remembered, endsAt }: SessionRecord, browser: Browser): Promise<void> {
    const { signer, writeCookie } = this.#settings
    const lifetimeMs = remembered ? endsAt - Date.now() : undefined
    browser.setCookie(writeCookie(await signer.sign(id), lifetimeMs))
  }

  async #keyOf(id: string): Promise<string> {
    return `session:${this.#settings.name}:id:${await digest(id)}`
  }

  #lifeOf({ remembered, endsAt }: SessionRecord): { ttlMs: number } {
    const left = Math.max(1, endsAt - Date.now())
    return { ttlMs: remembered ? left : Math.min(left, this.#settings.idleMs) }
  }
}
