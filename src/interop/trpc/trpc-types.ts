import type {
  TRPCBuiltRouter,
  TRPCDefaultErrorData,
  TRPCDefaultErrorShape,
  TRPCMutationProcedure,
  TRPCQueryProcedure,
  TRPCRouterRecord,
  TRPCSubscriptionProcedure,
} from '@trpc/server'
import type { RouteInput, RouteOutput, TypedRoute } from '../../contract/call-types.js'
import type { AnyContract } from '../../contract/contract.js'
import type { Problem } from '../../contract/problem.js'
import type { AsJson } from '../convert/as-json.js'

/** tRPC's error shape, plus the route's HTTP error body. */
export interface TrpcErrorShape extends TRPCDefaultErrorShape {
  readonly data: TRPCDefaultErrorData & { readonly problem?: Problem }
}

type Parts<Input> = Pick<Input, keyof Input & ('params' | 'query' | 'body')>

// biome-ignore lint/suspicious/noConfusingVoidType: it is how tRPC marks an input that may be left out
type OrVoid<Input> = Record<never, never> extends Input ? Input | void : Input

type InputOf<R extends TypedRoute> = OrVoid<
  R['~definition'] extends { readonly '~input': infer Flat } ? Flat : Parts<RouteInput<R>>
>

interface Call<R extends TypedRoute, Output> {
  readonly input: InputOf<R>
  readonly output: Output
  readonly meta: unknown
}

type Sent<T, Transformer> = Transformer extends true ? T : AsJson<T>

type ProcedureOf<R extends TypedRoute, Transformer> = R['~definition']['method'] extends
  | 'GET'
  | 'HEAD'
  | 'QUERY'
  ? [RouteOutput<R>] extends [AsyncIterable<infer Item>]
    ? TRPCSubscriptionProcedure<Call<R, AsyncIterable<Sent<Item, Transformer>, void, unknown>>>
    : TRPCQueryProcedure<Call<R, Sent<RouteOutput<R>, Transformer>>>
  : TRPCMutationProcedure<Call<R, Sent<RouteOutput<R>, Transformer>>>

/** A tree of routes as tRPC's procedures. */
export type TrpcProcedures<Node, Transformer> = {
  readonly [Name in keyof Node]: Node[Name] extends TypedRoute
    ? ProcedureOf<Node[Name], Transformer>
    : TrpcProcedures<Node[Name], Transformer>
}

/** The router type for `createTRPCClient`. Pass `true` if `trpc()` has a transformer. */
export type TrpcRouter<
  C extends AnyContract,
  Transformer extends boolean = false,
> = TRPCBuiltRouter<
  { ctx: object; meta: object; errorShape: TrpcErrorShape; transformer: Transformer },
  TrpcProcedures<C['routes'], Transformer> extends infer Record extends TRPCRouterRecord
    ? Record
    : never
>
