import { TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { refuse } from '../../server/failure.js'
import { type Guard, requireBoolean } from './guards.js'

/** Authorization rules for one type of resource. An anonymous caller is always denied. */
export interface AccessPolicy<User, Thing, Action> {
  can(user: User | null, action: Action, thing: Thing): Promise<boolean>
  /** Throws a 403 unless the action is allowed. */
  authorize(user: User | null, action: Action, thing: Thing): Promise<void>
  /** Returns the things on which the action is allowed. */
  filter<T extends Thing>(user: User | null, action: Action, things: readonly T[]): Promise<T[]>
  /** A guard that checks the action on what `find` returns. It denies if nothing is found. */
  guard<Call extends { readonly user: User | null }>(
    action: Action,
    find: (call: Call) => MaybePromise<Thing | null | undefined>,
  ): Guard<Call>
}

/** Defines the rules for one type of resource, by action: `{ edit: (user, post) => … }`. */
export function accessPolicy<User, Thing, Action extends string>(
  rules: Readonly<Record<Action, unknown>> &
    Readonly<Record<string, (user: User, thing: Thing) => MaybePromise<boolean>>>,
): AccessPolicy<User, Thing, Action> {
  function ruleFor(action: Action): (user: User, thing: Thing) => MaybePromise<boolean> {
    if (Object.hasOwn(rules, action)) return rules[action]
    const message = `The policy has no rule for "${action}". Use one of: ${Object.keys(rules).join(', ')}.`
    throw new TenonError('UNKNOWN_ACTION', message)
  }

  async function can(user: User | null, action: Action, thing: Thing): Promise<boolean> {
    const rule = ruleFor(action)
    return !!user && requireBoolean(rule(user, thing))
  }

  return {
    can,
    async authorize(user, action, thing) {
      if (!(await can(user, action, thing))) throw refuse('FORBIDDEN')
    },
    async filter(user, action, things) {
      const verdicts = await Promise.all(things.map((thing) => can(user, action, thing)))
      return things.filter((_, index) => verdicts[index])
    },
    guard(action, find) {
      ruleFor(action)
      return async (call) => {
        const thing = await find(call)
        return thing !== null && thing !== undefined && can(call.user, action, thing)
      }
    },
  }
}
