import type { AuthInfo } from '../../server/auth/authenticate.js'
import { digest } from '../../stores/digest.js'
import type { Store } from '../../stores/store.js'
import type { CookieWriter } from '../cookie.js'
import { createLogins, type Login, type Logins } from '../logins.js'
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

export type Edit = (now: Contents) => Partial<Contents>

/** A record, and its key in the store. */
export interface Stored {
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

type Browser = Pick<AuthInfo<unknown>, 'setCookie' | 'isRecheck'>

/** Stores sessions under the hash of their ids, and sends the ids to browsers as cookies. */
export class SessionRecords {
  readonly logins: Logins
  readonly #settings: RecordSettings

  constructor(settings: RecordSettings) {
    const { store, name, maxMs, rememberMs } = settings
    this.#settings = settings
    this.logins = createLogins(store, `session:${name}`, Math.max(maxMs, rememberMs))
  }

  /** Finds the live session for a cookie, and extends its idle timeout. */
  async find(cookie: string, browser: Browser): Promise<Stored | undefined> {
    const { store, signer, idleMs } = this.#settings
    const signed = await signer.verify(cookie)
    if (!signed) return undefined
    const key = await this.#keyOf(signed.id)
    const record = await store.get<SessionRecord>(key)
    if (!record || (record.login && !(await this.logins.isCurrent(record.login)))) return undefined
    // Otherwise a tab that was left open would keep its session from ever going idle.
    if (browser.isRecheck) return { key, record }
    if (signed.isStale) await this.#send(signed.id, record, browser)
    // The expiry is extended only periodically, so that most requests need no write.
    const isDue = !record.remembered && Date.now() - record.seenAt >= Math.min(60_000, idleMs / 10)
    return isDue ? this.change({ key, record }, () => ({})) : { key, record }
  }

  /** Always generates a new id, which prevents session fixation. */
  async create(contents: Contents, browser: Browser): Promise<Stored> {
    const { store, maxMs, rememberMs } = this.#settings
    const seenAt = Date.now()
    const endsAt = seenAt + (contents.remembered ? rememberMs : maxMs)
    const login = contents.user && (await this.logins.begin(contents.user.id))
    const record = { ...contents, login, seenAt, endsAt }
    const id = randomToken()
    const key = await this.#keyOf(id)
    await store.set(key, record, this.#expiryOf(record))
    await this.#send(id, record, browser)
    return { key, record }
  }

  /** Atomic, so that concurrent requests lose no change and revive no session that has ended. */
  async change(stored: Stored, edit: Edit): Promise<Stored | undefined> {
    const record = await this.#settings.store.update<SessionRecord>(
      stored.key,
      (now) => now && { ...now, ...edit(now), seenAt: Date.now() },
      this.#expiryOf(stored.record),
    )
    return record && { key: stored.key, record }
  }

  /** Deletes a session and returns its last contents. */
  take({ key }: Stored): Promise<Contents | undefined> {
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

  #expiryOf({ remembered, endsAt }: SessionRecord): { ttlMs: number } {
    const left = Math.max(1, endsAt - Date.now())
    return { ttlMs: remembered ? left : Math.min(left, this.#settings.idleMs) }
  }
}
