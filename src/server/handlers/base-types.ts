import type { MaybePromise } from '../../common/maybe-promise.js'
import type { TypedRoute } from '../../contract/call-types.js'
import type { RoutesOf } from '../../contract/contract.js'
import type { Routes } from '../../contract/tree.js'
import type { AnyReply } from '../response/reply-types.js'
import type { AnyCall, Call, Handler, HandlerTree } from './handler-types.js'

/** The reply that `next` returns. Its type records what was added to the context. */
export interface Passed<Added = unknown> extends AnyReply {
  readonly '~added'?: Added
}

/** Calls the next middleware or the handler. Its argument is merged into their `ctx`. */
export type Next = <Added extends object = Record<never, never>>(
  added?: Added,
) => Promise<Passed<Added>>

/** Wraps a call once its input is valid. It returns the reply of `next`, or its own. */
export type Middleware<C = AnyCall, Added = unknown> = (
  call: C,
  next: Next,
) => MaybePromise<Passed<Added>>

/** A call of any route at or below a node. */
export type CallUnder<Node, Ctx, User> = Node extends TypedRoute
  ? Call<Node, Ctx, User>
  : string extends keyof Node
    ? AnyCall<Ctx, User>
    : CallUnder<Node[keyof Node], Ctx, User>

export type Extended<Ctx, Added> = keyof Ctx & keyof Added extends never
  ? Ctx & Added
  : Omit<Ctx, keyof Added> & Added

type HandlersFor<Node, Ctx, User> = Node extends TypedRoute
  ? Handler<Node, Ctx, User>
  : HandlerTree<Node, Ctx, User>

/**
 * Middleware, guards and after-hooks, in the order they are added. Each method returns a new base.
 * `Needs` is the context that the server must supply, and `Ctx` is what it has grown to.
 */
export interface Base<Needs, Ctx, User, Node = Routes> {
  use<Added>(
    middleware: Middleware<CallUnder<Node, Ctx, User>, Added>,
  ): Base<Needs, Extended<Ctx, Added>, User, Node>
  /** Lets a call through only if the guard returns `true`. Otherwise the answer is 403. */
  guard(guard: (call: CallUnder<Node, Ctx, User>) => MaybePromise<boolean>): this
  /** Runs after the response, unless the call failed. Its errors are only logged. */
  after(hook: (call: CallUnder<Node, Ctx, User>, reply: AnyReply) => unknown): this
  /** Selects a contract, a group or a route, so that what follows is typed by its input. */
  for<Target extends object>(target: Target): Base<Needs, Ctx, User, RoutesOf<Target>>
  /** Wraps the target's handlers. The result is ordinary handlers, to place under `handlers`. */
  handle(handlers: HandlersFor<Node, Ctx, User>): HandlersFor<Node, Needs, User>
}
