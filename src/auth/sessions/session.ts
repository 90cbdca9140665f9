import type { RequestInfo } from '../../server/exchange.js'
import { refuse } from '../../server/failure.js'
import { type Actor, type AuthUser, toAuthUser } from '../user.js'
import type { Contents, Edit, SessionRecords, Stored } from './records.js'

/** One browser's session, during one call. Each change is stored at once, as JSON. */
export interface Session<Data = object, Flash = object> {
  /** Null for a visitor who has not logged in. */
  readonly user: AuthUser | null
  readonly remembered: boolean
  readonly data: Readonly<Partial<Data>>
  /** Merges into the data; `undefined` removes a value. Creates a session if there is none. */
  set(changes: Partial<Data>): Promise<void>
  /** Leaves values for `takeFlash`, typically in the next request. */
  flash(values: Partial<Flash>): Promise<void>
  /** Returns the flash values and removes them. Of concurrent calls, only one gets them. */
  takeFlash(): Promise<Partial<Flash>>
  /** Moves the session to a new id, as this user. Data is kept, unless it was another user's. */
  login(user: Actor, options?: { readonly remember?: boolean | undefined }): Promise<void>
  logout(): Promise<void>
}

const EMPTY: Contents = { remembered: false, data: {}, flash: {} }

export function createSession(
  records: SessionRecords,
  call: Pick<RequestInfo, 'setCookie'>,
  found: Stored | undefined,
): Session {
  let stored = found
  let queue: Promise<unknown> = Promise.resolve()

  /** Serialises changes, so that concurrent ones do not each create a session. */
  function serialize<T>(work: () => Promise<T>): Promise<T> {
    const turn = queue.then(work, work)
    queue = turn
    return turn
  }

  const write = (edit: Edit): Promise<void> =>
    serialize(async () => {
      const changed = stored && (await records.change(stored, edit))
      // A new cookie here could replace the one from a login that ran at the same time.
      if (stored && !changed) throw refuse('UNAUTHENTICATED', { detail: 'The session has ended.' })
      stored = changed ?? (await records.create({ ...EMPTY, ...edit(EMPTY) }, call))
    })

  return {
    get user() {
      return stored?.record.user ?? null
    },
    get remembered() {
      return stored?.record.remembered ?? false
    },
    get data() {
      return stored?.record.data ?? {}
    },
    set: (changes) => write(({ data }) => ({ data: { ...data, ...changes } })),
    flash: (values) => write(({ flash }) => ({ flash: { ...flash, ...values } })),
    takeFlash: () =>
      serialize(async () => {
        if (!stored || Object.keys(stored.record.flash).length === 0) return {}
        let taken = {}
        const changed = await records.change(stored, ({ flash }) => {
          taken = flash
          return { flash: {} }
        })
        stored = changed ?? stored
        return changed ? taken : {}
      }),
    login: (principal, { remember = false } = {}) =>
      serialize(async () => {
        const user = toAuthUser(principal)
        const before = (stored && (await records.take(stored))) ?? EMPTY
        const { data, flash } = !before.user || before.user.id === user.id ? before : EMPTY
        stored = await records.create({ user, remembered: remember, data, flash }, call)
      }),
    logout: () =>
      serialize(async () => {
        if (stored) await records.take(stored)
        stored = undefined
        records.clearCookie(call)
      }),
  }
}
