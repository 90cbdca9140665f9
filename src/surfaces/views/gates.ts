import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import type { RequestInfo } from '../../server/exchange.js'
import type { Principal } from '../../server/principal.js'

/** The visitor who requests a view. */
export interface Visitor extends RequestInfo {
  readonly user: Principal | null
  readonly ctx: unknown
}

/** A check before a view, such as consent or login. The view's loader runs only once it passes. */
export interface Gate {
  /** Letters, digits, `_` and `-`. Accepting a gate passes it on all views that use this name. */
  readonly name: string
  /** The message shown to the visitor. */
  readonly message: string
  /** The text of its button or link. Defaults to "Continue". */
  readonly label?: string
  /** Return `true` to let a visitor through without a prompt. */
  precheck?(visitor: Visitor): MaybePromise<boolean>
  /** How long acceptance is remembered. Without this, only `precheck` lets anyone through. */
  readonly persist?: 'session' | { readonly maxAgeMs: number }
  /** The URL of a login page, which receives the return URL as `?redirect=`. */
  readonly login?: string
}

const DAY_MS = 86_400_000

/** Asks for consent, and remembers it for 180 days. */
export const consentGate = (options: Pick<Gate, 'message'> & Partial<Gate>): Gate => ({
  name: 'consent',
  label: 'I agree',
  persist: { maxAgeMs: 180 * DAY_MS },
  ...options,
})

/** Asks visitors to confirm their age, once per browser session. */
export const ageGate = (years: number, options?: Partial<Gate>): Gate => ({
  name: `age-${years}`,
  message: `You must be ${years} or older to see this page.`,
  label: `I am ${years} or older`,
  persist: 'session',
  ...options,
})

/** Sends visitors who are not authenticated by the view's `auth` to a login page. */
export const loginGate = (login: string, options?: Partial<Gate>): Gate => ({
  name: 'login',
  message: 'Log in to see this page.',
  label: 'Log in',
  precheck: ({ user }) => user !== null,
  login,
  ...options,
})

/** Throws if a gate is misconfigured. */
export function checkGate(gate: Gate): void {
  const { name, message, persist, precheck, login } = gate
  const owner = `The gate "${name}"`
  checkOptionNames(owner, gate, ['name', 'message', 'label', 'precheck', 'persist', 'login'])
  const problem = [
    !/^[\w-]+$/.test(name ?? '') && 'needs a name of letters, digits, "_" and "-".',
    !message && 'needs a "message".',
    !persist && !precheck && 'lets nobody through. Give it "persist" or "precheck".',
    persist && login && 'would let a visitor pass without logging in. Remove "persist".',
    persist &&
      persist !== 'session' &&
      !(persist.maxAgeMs > 0 && Number.isFinite(persist.maxAgeMs)) &&
      `needs a "persist" of 'session' or { maxAgeMs }.`,
  ].find(Boolean)
  if (problem) throw invalidOption(`${owner} ${problem}`)
}
