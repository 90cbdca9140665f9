import { digest } from '../../../stores/digest.js'
import type { Store } from '../../../stores/store.js'
import { checkAmounts } from '../../check-options.js'
import { randomToken } from '../../secrets.js'

/** What goes into a mail whose link proves that its reader has the address. */
export interface MailedToken {
  /** Put it in a link to your own page. Take that page's address from your settings. */
  readonly token: string
  readonly expiresAt: Date
}

/** The tokens of one kind of link. Each expires, works once, and is stored only as a hash. */
interface MailedTokens<Subject> {
  /** Says whether an address may be sent another mail yet, and counts one if so. */
  mayMail(email: string): Promise<boolean>
  issue(subject: Subject): Promise<MailedToken>
  find(token: string): Promise<Subject | undefined>
  /** Of concurrent callers, only one gets `true`. */
  spend(token: string): Promise<boolean>
}

/** An address gets one mail of a kind in this time at most. */
const MAIL_INTERVAL_MS = 60_000

export function mailedTokens<Subject extends object>(
  kind: 'reset' | 'registration',
  { store, resetMs = 1_800_000 }: { readonly store: Store; readonly resetMs?: number },
): MailedTokens<Subject> {
  checkAmounts('createAccounts()', { resetMs })
  const keyOf = async (token: string) => `accounts:${kind}:${await digest(token)}`
  return {
    mayMail: async (email) =>
      store.add(`accounts:mailed:${kind}:${await digest(email)}`, true, {
        ttlMs: MAIL_INTERVAL_MS,
      }),
    async issue(subject) {
      const token = randomToken()
      await store.set(await keyOf(token), subject, { ttlMs: resetMs })
      return { token, expiresAt: new Date(Date.now() + resetMs) }
    },
    find: async (token) => store.get<Subject>(await keyOf(token)),
    spend: async (token) => (await store.take(await keyOf(token))) !== undefined,
  }
}

/** For the error about a token that is not found. */
export const DEAD_LINK = { detail: 'The link has expired or has been used. Ask for a new one.' }
