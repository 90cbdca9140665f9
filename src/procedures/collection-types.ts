import type { SecuritySchemes } from '../contract/auth.js'
import type { Body } from '../contract/body.js'
import type { TypedRoute } from '../contract/call-types.js'
import type { ContractSettings } from '../contract/contract.js'
import type { DefinedContract } from '../contract/define/define-contract.js'
import type { Group, RouteTree } from '../contract/define/group.js'
import type {
  MemberPath,
  MethodOf,
  ParentPath,
  VerbOf,
} from '../contract/helpers/convention-types.js'
import type { RestRoutesOptions } from '../contract/helpers/rest-routes.js'
import type { PathParams } from '../contract/path-template.js'
import type { Method, Route } from '../contract/route.js'
import type { EmptyScope } from '../contract/scope.js'
import type { AsJson } from '../interop/convert/as-json.js'
import type { Input, Schema } from '../schema/schema.js'
import type { Reply } from '../server/response/reply-types.js'
import type { BuilderState, Procedure } from './builder-types.js'

/** Options of `procedures`. */
export interface ProceduresOptions extends RestRoutesOptions {
  /** Also serves each single-item route without its parent path, as `shortcuts.<name>`. */
  readonly shortcuts?: boolean
  /** For `contract`. */
  readonly info?: ContractSettings['info']
  /** For `contract`. */
  readonly security?: SecuritySchemes
}

export type Members = Readonly<Record<string, Procedure>>

type Nothing = Record<never, never>

type ParamsOf<S, InPath> = S extends Schema
  ? Schema<{
      [Name in keyof InPath]: Name extends keyof Input<S>
        ? Exclude<Input<S>[Name], undefined>
        : InPath[Name]
    }>
  : undefined

type Remainder<Fields, Names extends PropertyKey> = Fields extends unknown
  ? Omit<Fields, Names>
  : never

type RestOf<S, InPath> = S extends Schema
  ? [keyof InPath] extends [never]
    ? S
    : Schema<
        | Remainder<Input<S>, keyof InPath>
        | (Nothing extends Remainder<Input<S>, keyof InPath> ? undefined : never)
      >
  : undefined

type StatusOf<Name, Rest, Otherwise> = Rest extends { readonly status: number }
  ? Rest['status']
  : [Extract<VerbOf<Name>, 'create' | 'add'>] extends [never]
    ? Otherwise
    : 201

// biome-ignore lint/suspicious/noConfusingVoidType: it is what a handler without `return` returns
type Void = void

type Responses<Name, D extends BuilderState, Result> = D['output'] extends Schema | Body
  ? { readonly [Status in StatusOf<Name, D['rest'], 200>]: D['output'] }
  : [Result] extends [Void]
    ? { readonly [Status in StatusOf<Name, D['rest'], 204>]: null }
    : {
        readonly [Status in StatusOf<Name, D['rest'], 200>]: Schema<AsJson<Exclude<Result, Void>>>
      } & (undefined extends Result ? { readonly 204: null } : unknown)

/** The route of a procedure. An interface, so that TypeScript evaluates its members lazily. */
export interface ProcedureDefinition<
  Name,
  D extends BuilderState,
  Result,
  M extends Method,
  Path extends string,
  InPath,
> {
  readonly method: M
  readonly path: Path
  readonly params: [keyof InPath] extends [never] ? undefined : ParamsOf<D['input'], InPath>
  readonly query: M extends 'GET' | 'HEAD' | 'DELETE' ? RestOf<D['input'], InPath> : undefined
  readonly body: M extends 'GET' | 'HEAD' | 'DELETE' ? undefined : RestOf<D['input'], InPath>
  readonly responses: Responses<Name, D, Result>
  /** For types only: the flat input, for callers that pass one object. */
  readonly '~input': D['input'] extends Schema
    ? Input<D['input']> & Omit<InPath, keyof Input<D['input']>>
    : InPath
}

type StateOf<P extends Procedure> = P['~types']['description']

type MethodFor<Name, P extends Procedure> = [MethodOf<Name, StateOf<P>['rest']>] extends [never]
  ? P['kind'] extends 'query'
    ? 'GET'
    : 'POST'
  : MethodOf<Name, StateOf<P>['rest']>

type RouteAt<Name, P extends Procedure, Path extends string, O extends ProceduresOptions> = Route<
  ProcedureDefinition<
    Name,
    StateOf<P>,
    P['~types']['result'],
    MethodFor<Name, P>,
    Path,
    PathParams<`${O['prefix'] extends string ? O['prefix'] : ''}${Path}`>
  > &
    Pick<StateOf<P>, keyof StateOf<P> & 'errors'> &
    (StateOf<P>['settings'] & {}),
  EmptyScope
>

type OwnPath<
  Resource extends string,
  M extends Members,
  Name extends keyof M,
> = `/${Resource}${MemberPath<Resource, Name, StateOf<M[Name]>['rest']>}`

type IfItemRoute<Resource extends string, M extends Members, Name extends keyof M> =
  OwnPath<Resource, M, Name> extends `/${Resource}/${':' | '{'}${string}` ? Name : never

/** The routes that `procedures` makes. */
export type ProcedureRoutes<
  Resource extends string,
  M extends Members,
  O extends ProceduresOptions,
> = {
  readonly [Name in
    | keyof M
    | (O['shortcuts'] extends true ? 'shortcuts' : never)]: Name extends keyof M
    ? RouteAt<Name, M[Name], `${ParentPath<O['parent']>}${OwnPath<Resource, M, Name>}`, O>
    : {
        readonly [Inner in keyof M as IfItemRoute<Resource, M, Inner>]: RouteAt<
          Inner,
          M[Inner],
          OwnPath<Resource, M, Inner>,
          O
        >
      }
}

type HandlersOf<Routes, M extends Members> = {
  readonly [Name in keyof Routes]: Routes[Name] extends TypedRoute
    ? (call: Parameters<M[Name & string]['~types']['needs']>[0]) => Promise<Reply<Routes[Name]>>
    : HandlersOf<Routes[Name], M>
}

/** The routes and handlers built from a set of procedures. */
export interface Collection<
  Routes extends RouteTree,
  M extends Members,
  O extends ProceduresOptions,
> {
  /** A group, to place in a larger contract. */
  readonly routes: Group<O, Routes>
  /** A contract of these routes alone. */
  readonly contract: DefinedContract<O & { readonly routes: Routes }>
  readonly handlers: HandlersOf<Routes, M>
}
