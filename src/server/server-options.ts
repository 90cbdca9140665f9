import type { TypedRoute } from '../contract/call-types.js'
import type { AnyContract } from '../contract/contract.js'
import type { Limits } from '../contract/limits.js'
import type { MaybePromise } from '../schema/maybe-promise.js'
import type { RequestInfo } from './exchange.js'
import type { Call, Reply, UntypedHandlers } from './handler-types.js'
import type { ServerPlugin } from './plugin.js'
import type { ErrorListener, Logger } from './reporter.js'

/** Whatever any of the authenticators can return. */
type UserOf<Auth> = Auth[keyof Auth] extends infer Authenticator
  ? Authenticator extends (...args: never) => infer User
    ? NonNullable<Awaited<User>>
    : never
  : never

/**
 * `HandlerTree`, arranged for inference. Inside a conditional type, `Ctx` and `User` would be read
 * before `context` and `authenticate` have been; outside one, a reply's literals would be widened.
 * So the call is typed outside the condition, and the reply inside it.
 */
type InferredHandlers<Node, Ctx, User> = {
  readonly [Name in keyof Node]:
    | (Receives<Node[Name], Ctx, User> & Returns<Node[Name]>)
    | (Node[Name] extends TypedRoute ? never : HandlersBelow<Node[Name], Ctx, User>)
}

type Receives<R, Ctx, User> = (call: Call<Extract<R, TypedRoute>, Ctx, User>) => unknown

type Returns<R> = R extends TypedRoute ? (call: never) => MaybePromise<Reply<R>> : never

type HandlersBelow<Node, Ctx, User> = string extends keyof Node
  ? UntypedHandlers<Ctx, User>
  : InferredHandlers<Node, Ctx, User>

export interface ServerSettings<Ctx, Auth, Handlers> {
  /** Runs first for each request that has a route. Its result is `ctx`. */
  readonly context?: (info: RequestInfo) => MaybePromise<Ctx>
  /** A function for each security scheme. What they return is `user`. */
  readonly authenticate?: Auth
  /** Write it after `context` and `authenticate`: TypeScript infers from top to bottom. */
  readonly handlers: Handlers
  readonly plugins?: readonly ServerPlugin[]
  readonly limits?: Partial<Limits>
  /** Sees every error that becomes a 500. */
  readonly onError?: ErrorListener
  /** Defaults to the console. */
  readonly logger?: Logger
}

export type OptionName = keyof ServerSettings<unknown, unknown, unknown>

/**
 * TypeScript checks ready-made handlers once before it has looked into `context` and `authenticate`.
 * So `Ctx` and the user start as `never`, which any handler accepts, and `Given`, the names of the
 * options that are present, tells a context that is not yet known from one that is missing.
 */
export type ServerOptions<
  C extends AnyContract,
  Ctx,
  Auth,
  Given extends OptionName,
> = ServerSettings<
  Ctx,
  Auth,
  NoInfer<HandlersBelow<C['routes'], 'context' extends Given ? Ctx : undefined, UserOf<Auth>>>
> & { readonly [Name in Given]?: unknown } & ([keyof C['~security']] extends [never]
    ? unknown
    : { readonly authenticate: unknown })
