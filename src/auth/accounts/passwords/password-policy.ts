import { checkOptionNames, unavailable } from '../../../common/error.js'
import type { MaybePromise } from '../../../common/maybe-promise.js'
import { fail } from '../../../server/failure.js'
import { checkPositive } from '../../check-options.js'

/** What a new password must satisfy. */
export interface PasswordPolicy {
  /** In characters. Defaults to 12. */
  readonly minLength?: number
  /** Returns whether a password appears in a breach. If it throws, the caller gets 503. */
  readonly isBreached?: (password: string) => MaybePromise<boolean>
  /** Custom rules. Returns a message for each rule that is broken. */
  readonly check?: (password: string, email: string) => MaybePromise<readonly string[]>
}

/** Throws `WEAK_PASSWORD`, with every reason, if the password violates the policy. */
export type PasswordValidator = (password: string, email: string) => Promise<void>

export function passwordValidator(policy: PasswordPolicy = {}): PasswordValidator {
  checkOptionNames('The password policy', policy, ['minLength', 'isBreached', 'check'])
  const { minLength = 12, isBreached, check } = policy
  checkPositive('The password policy', { minLength })

  async function isKnown(password: string): Promise<boolean | undefined> {
    try {
      return await isBreached?.(password)
    } catch (cause) {
      throw unavailable('The check for breached passwords failed.', { cause })
    }
  }

  return async (password, email) => {
    const reasons = [...((await check?.(password, email)) ?? [])]
    const characters = [...password]
    if (characters.length < minLength) reasons.push(`Use at least ${minLength} characters.`)
    else if (new Set(characters).size < 4) reasons.push('Use more kinds of character.')
    if ([email, email.split('@')[0]].includes(password.toLowerCase())) {
      reasons.push('Do not use your email address.')
    }
    if (reasons.length === 0 && (await isKnown(password))) {
      reasons.push('This password is known from a data breach.')
    }
    if (reasons.length > 0) throw fail('WEAK_PASSWORD', { reasons }, { detail: reasons.join(' ') })
  }
}
