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

/** tRPC's own error, with the body that the route gave over HTTP. */
export interface TrpcErrorShape extends TRPCDefaultErrorShape {
  readonly data: TRPCDefaultErrorData & { readonly problem?: Problem }
}

type Parts<Input> = Pick<Input, keyof Input & ('params' | 'query' | 'body')>

// biome-ignore lint/suspicious/noConfusingVoidType: it is how tRPC marks an input that may be left out
type OrNone<Input> = Record<never, never> extends Input ? Input | void : Input

type InputOf<R extends TypedRoute> = OrNone<
  R['~definition'] extends { readonly '~input': infer Flat } ? Flat : Parts<RouteInput<R>>
>

interface Call<R extends TypedRoute, Output = RouteOutput<R>> {
  readonly input: InputOf<R>
  readonly output: Output
  readonly meta: unknown
}

type ProcedureOf<R extends TypedRoute> = R['~definition']['method'] extends 'GET' | 'HEAD' | 'QUERY'
  ? [RouteOutput<R>] extends [AsyncIterable<infer Item>]
    ? TRPCSubscriptionProcedure<Call<R, AsyncIterable<Item, void, unknown>>>
    : TRPCQueryProcedure<Call<R>>
  : TRPCMutationProcedure<Call<R>>

/** A tree of routes as tRPC's procedures. */
export type TrpcProcedures<Node> = {
  readonly [Name in keyof Node]: Node[Name] extends TypedRoute
    ? ProcedureOf<Node[Name]>
    : TrpcProcedures<Node[Name]>
}

/** The router type for `createTRPCClient`. Say `true` if `trpc()` has a transformer. */
export type TrpcRouter<
  C extends AnyContract,
  Transformer extends boolean = false,
> = TRPCBuiltRouter<
  { ctx: object; meta: object; errorShape: TrpcErrorShape; transformer: Transformer },
  TrpcProcedures<C['routes']> extends infer Record extends TRPCRouterRecord ? Record : never
>
