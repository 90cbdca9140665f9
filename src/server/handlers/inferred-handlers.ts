import type { TypedRoute } from '../../contract/call-types.js'
import type { AnyContract } from '../../contract/contract.js'
import type { Principal } from '../principal.js'
import type { Call, HandlerTree, Returned } from './handler-types.js'

// How `ctx` and `user` reach handlers that are written inside the same call as `context` and
// `authenticate`. TypeScript reads what those two return only when it has to settle a type
// parameter, and a conditional type such as `HandlerTree` takes the parameters unsettled. So the
// first handler's argument is typed by `Settling`, which has no condition above it. That settles
// both, and every other handler, like the final check, gets the plain and cheap tree.

/** Marks the type that stands for the authenticators until TypeScript has read them. */
export interface Unread {
  readonly '~unread': true
}

/** The options that are present, but whose types are not yet known. */
type Awaiting<Ctx, Auth, Given> = Given &
  (
    | (unknown extends Ctx ? 'context' : never)
    | ('~unread' extends keyof Auth ? 'authenticate' : never)
  )

/** The plain tree of handlers, or `never` and a sign that `Settling` must stand in for it. */
export interface Expectation<Tree = unknown, Unsettled = unknown> {
  readonly tree: Tree
  readonly unsettled: Unsettled
}

/** The default of a type parameter, where it is worked out once instead of for every handler. */
export type Expect<C extends AnyContract, Ctx, Auth, Given> = [Awaiting<Ctx, Auth, Given>] extends [
  never,
]
  ? Expectation<HandlerTree<C['routes'], Ctx, UserOf<Auth>>, never>
  : Expectation<never, unknown>

export type InferredHandlers<C extends AnyContract, Ctx, Auth, E extends Expectation> =
  E['tree'] | (E['unsettled'] & Settling<C['routes'], Ctx, Auth>)

/** Whatever any of the authenticators can return. */
export type UserOf<Auth> = '~unread' extends keyof Auth ? Principal : PrincipalOf<Auth[keyof Auth]>

type PrincipalOf<F> = F extends (...args: never) => infer User ? NonNullable<Awaited<User>> : never

type Settling<Node, Ctx, Auth> = {
  readonly [Name in keyof Node]:
    | (Receiver<Node[Name], Ctx, Auth> & Replier<Node[Name]>)
    | Settling<Exclude<Node[Name], TypedRoute>, Ctx, Auth>
}

/** A method, so that a ready-made handler may ask for more than is known before the reading. */
type Receiver<R, Ctx, Auth> = {
  receive(call: Call<Extract<R, TypedRoute>, Ctx, UserOf<Auth>>): unknown
}['receive']

/** Under a condition, or the literals in a reply would be widened. */
type Replier<R> = R extends TypedRoute ? (call: never) => Returned<R> : never
