import { invalidOption } from '../../common/error.js'
import { hasRights } from '../../contract/auth.js'
import type { TypedRoute } from '../../contract/call-types.js'
import { replyLevels } from '../../contract/resource/visibility.js'
import type { Route } from '../../contract/route.js'
import type { Call, Handler, Returned } from '../../server/handlers/handler-types.js'
import type { Principal } from '../../server/principal.js'

/** Handlers by access level. Any but `public` is called only with a user. */
type LevelHandlers<R extends TypedRoute, Ctx, User> = {
  readonly public: Handler<R, Ctx, User>
} & {
  readonly [level: string]: (call: Call<R, Ctx, User> & { readonly user: User }) => Returned<R>
}

/**
 * Picks a handler by access level, so that costly fields are fetched only for callers who see them.
 * Of the caller's levels that have a handler, the one declared last in the resource wins.
 */
export function byLevel<R extends TypedRoute, Ctx = unknown, User extends Principal = Principal>(
  route: R & Pick<Route, 'name' | 'responses'>,
  handlers: NoInfer<LevelHandlers<R, Ctx, User>>,
): Handler<R, Ctx, User> {
  const levels = replyLevels(route)
  const known = [...new Set(['public', 'authenticated', ...levels.map(({ name }) => name)])]
  if (!handlers.public || Object.keys(handlers).some((name) => !known.includes(name))) {
    throw invalidOption(
      `byLevel() for "${route.name}" has handlers for ${Object.keys(handlers).join(', ')}. ` +
        `It needs one for public, and can have others for: ${known.slice(1).join(', ')}.`,
    )
  }
  const choices = known
    .slice(1)
    .filter((name) => handlers[name])
    .map((name) => ({
      handler: handlers[name] as Handler<R, Ctx, User>,
      needs: levels.filter((level) => level.name === name),
    }))

  return (call) => {
    const { user } = call
    const own = user && choices.findLast(({ needs }) => needs.every((one) => hasRights(user, one)))
    return (own ? own.handler : handlers.public)(call)
  }
}
