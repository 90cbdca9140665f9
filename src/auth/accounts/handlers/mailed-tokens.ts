import { digest } from '../../../stores/digest.js'
import type { Store } from '../../../stores/store.js'
import { checkPositive } from '../../check-options.js'
import { randomToken } from '../../secrets.js'

/** The token for an email link that proves ownership of the address. */
export interface MailedToken {
  /** Put it in a link to your own page. Take that page's URL from your configuration. */
  readonly token: string
  readonly expiresAt: Date
}

/** The tokens of one kind of link. Each expires, works once, and is stored only as a hash. */
interface MailedTokens<Subject> {
  /** Rate limit: returns whether this address may be sent an email now, and records it if so. */
  claimMailSlot(email: string): Promise<boolean>
  issue(subject: Subject): Promise<MailedToken>
  find(token: string): Promise<Subject | undefined>
  /** Of concurrent callers, only one gets `true`. */
  consume(token: string): Promise<boolean>
}

/** The minimum time between two emails of one kind to the same address. */
const MAIL_INTERVAL_MS = 60_000

export function mailedTokens<Subject extends object>(
  kind: 'reset' | 'registration',
  { store, resetMs = 1_800_000 }: { readonly store: Store; readonly resetMs?: number },
): MailedTokens<Subject> {
  checkPositive('createAccounts()', { resetMs })
  const keyOf = async (token: string) => `accounts:${kind}:${await digest(token)}`
  return {
    claimMailSlot: async (email) =>
      store.add(`accounts:mailed:${kind}:${await digest(email)}`, true, {
        ttlMs: MAIL_INTERVAL_MS,
      }),
    async issue(subject) {
      const token = randomToken()
      await store.set(await keyOf(token), subject, { ttlMs: resetMs })
      return { token, expiresAt: new Date(Date.now() + resetMs) }
    },
    find: async (token) => store.get<Subject>(await keyOf(token)),
    consume: async (token) => (await store.take(await keyOf(token))) !== undefined,
  }
}

/** The error details for an expired, used or unknown token. */
export const INVALID_LINK = { detail: 'The link has expired or has been used. Ask for a new one.' }
