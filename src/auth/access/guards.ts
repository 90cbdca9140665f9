import { invalidOption, TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { hasRights } from '../../contract/auth.js'
import type { CallBasics } from '../../server/handlers/handler-types.js'

/** Decides whether a call is allowed. Pass one to `base().guard()`. */
export type Guard<Call> = (call: Call) => MaybePromise<boolean>

type Called = Pick<CallBasics, 'user'>

/** Passes a caller who has any one of these roles. */
export function hasRole<Call extends Called>(...roles: [string, ...string[]]): Guard<Call> {
  checkNotEmpty('hasRole()', roles)
  return ({ user }) => hasRights(user, { roles })
}

/** Passes a caller who has all of these permissions. */
export function hasPermission<Call extends Called>(
  ...permissions: [string, ...string[]]
): Guard<Call> {
  checkNotEmpty('hasPermission()', permissions)
  return ({ user }) => hasRights(user, { permissions })
}

/** Passes if every guard does. They run in order, and stop at the first that denies. */
export function allOf<Call>(...guards: Guard<Call>[]): Guard<Call> {
  checkNotEmpty('allOf()', guards)
  return async (call) => {
    for (const guard of guards) if (!(await requireBoolean(guard(call)))) return false
    return true
  }
}

/** Passes if any guard does. They run in order, up to the first that passes. */
export function anyOf<Call>(...guards: Guard<Call>[]): Guard<Call> {
  checkNotEmpty('anyOf()', guards)
  return not(allOf(...guards.map(not)))
}

/** Passes if the guard denies. A guard that throws still fails the call. */
export function not<Call>(guard: Guard<Call>): Guard<Call> {
  return async (call) => !(await requireBoolean(guard(call)))
}

/** A forgotten `return` must not count as a denial, which `not` would turn into a pass. */
export async function requireBoolean(answer: MaybePromise<boolean>): Promise<boolean> {
  const verdict = await answer
  if (typeof verdict === 'boolean') return verdict
  const message = `A guard or a rule returned ${typeof verdict}. Return true or false.`
  throw new TenonError('INVALID_VERDICT', message)
}

function checkNotEmpty(owner: string, items: readonly unknown[]): void {
  if (items.length === 0) throw invalidOption(`${owner} was given nothing to check. Pass one.`)
}
