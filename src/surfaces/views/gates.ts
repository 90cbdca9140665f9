import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import type { RequestInfo } from '../../server/exchange.js'
import type { Principal } from '../../server/principal.js'

/** Who is asking for a view. */
export interface Visitor extends RequestInfo {
  readonly user: Principal | null
  readonly ctx: unknown
}

/** A question that stands before a view. Until it is passed, the view's loader does not run. */
export interface Gate {
  /** Letters, digits, `_` and `-`. Views that have a gate of one name share its answer. */
  readonly name: string
  /** What the visitor is told. */
  readonly message: string
  /** The words on its button or link. Defaults to "Continue". */
  readonly label?: string
  /** Lets a visitor through unasked by giving `true`. */
  precheck?(visitor: Visitor): MaybePromise<boolean>
  /** How long the host is to keep a yes. Without this, only `precheck` lets anyone through. */
  readonly persist?: 'session' | { readonly maxAgeMs: number }
  /** The address of a login page, which is given the way back as `?redirect=`. */
  readonly login?: string
}

const DAY_MS = 86_400_000

/** Asks for consent, and keeps it for 180 days. */
export const consentGate = (options: Pick<Gate, 'message'> & Partial<Gate>): Gate => ({
  name: 'consent',
  label: 'I agree',
  persist: { maxAgeMs: 180 * DAY_MS },
  ...options,
})

/** Asks visitors to say that they have reached an age, once in each browser session. */
export const ageGate = (years: number, options?: Partial<Gate>): Gate => ({
  name: `age-${years}`,
  message: `You must be ${years} or older to see this page.`,
  label: `I am ${years} or older`,
  persist: 'session',
  ...options,
})

/** Sends a visitor whom the view's `auth` does not know to a login page. */
export const loginGate = (login: string, options?: Partial<Gate>): Gate => ({
  name: 'login',
  message: 'Log in to see this page.',
  label: 'Log in',
  precheck: ({ user }) => user !== null,
  login,
  ...options,
})

/** Refuses a gate that could not work. */
export function checkGate(gate: Gate): void {
  const { name, message, persist, precheck, login } = gate
  const owner = `The gate "${name}"`
  checkOptionNames(owner, gate, ['name', 'message', 'label', 'precheck', 'persist', 'login'])
  const fault = [
    !/^[\w-]+$/.test(name ?? '') && 'needs a name of letters, digits, "_" and "-".',
    !message && 'needs a "message".',
    !persist && !precheck && 'lets nobody through. Give it "persist" or "precheck".',
    persist && login && 'would let a visitor pass without logging in. Take away "persist".',
    persist &&
      persist !== 'session' &&
      !(persist.maxAgeMs > 0 && Number.isFinite(persist.maxAgeMs)) &&
      `needs a "persist" of 'session' or { maxAgeMs }.`,
  ].find(Boolean)
  if (fault) throw invalidOption(`${owner} ${fault}`)
}
