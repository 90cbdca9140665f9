import type { TypedRoute } from '../contract/call-types.js'
import type { AnyContract } from '../contract/contract.js'
import type { Call, HandlerTree, Returned } from './handler-types.js'

// How `ctx` and `user` reach handlers that are written inside the same call as `context` and
// `authenticate`. TypeScript reads what those two return only when it has to settle a type
// parameter, and a conditional type such as `HandlerTree` takes the parameters unsettled. So the
// first handler is typed by `Settling`, which is costly but has no condition above a call. That
// settles both, and every other handler, and the final check, get the plain and cheap tree.

/** Marks the type that stands for the authenticators until TypeScript has read them. */
export interface Unread {
  readonly '~unread'?: true
}

export type InferredHandlers<C extends AnyContract, Ctx, Auth, Given> =
  | (WhileUnread<Ctx, Auth, Given> & Settling<C['routes'], Ctx, UserOf<Auth>>)
  | OnceRead<C, Ctx, Auth, Given>

/** The options that are present, but whose types are not yet known. */
type Awaiting<Ctx, Auth, Given> = Given &
  (
    | (unknown extends Ctx ? 'context' : never)
    | ('~unread' extends keyof Auth ? 'authenticate' : never)
  )

type WhileUnread<Ctx, Auth, Given> = [Awaiting<Ctx, Auth, Given>] extends [never] ? never : unknown

type OnceRead<C extends AnyContract, Ctx, Auth, Given> = [Awaiting<Ctx, Auth, Given>] extends [
  never,
]
  ? HandlerTree<C['routes'], Ctx, UserOf<Auth>>
  : never

/** Whatever any of the authenticators can return. */
type UserOf<Auth> = PrincipalOf<Auth[keyof Auth]>

type PrincipalOf<F> = F extends (...args: never) => infer User ? NonNullable<Awaited<User>> : never

type Settling<Node, Ctx, User> = {
  readonly [Name in keyof Node]:
    | (Receiver<Extract<Node[Name], TypedRoute>, Ctx, User>['receive'] & Replier<Node[Name]>)
    | Settling<Exclude<Node[Name], TypedRoute>, Ctx, User>
}

/** A method, so that a ready-made handler may ask for more than is known before the reading. */
interface Receiver<R extends TypedRoute, Ctx, User> {
  receive(call: Call<R, Ctx, User>): unknown
}

/** Under a condition, or the literals in a reply would be widened. */
type Replier<R> = R extends TypedRoute ? (call: never) => Returned<R> : never
