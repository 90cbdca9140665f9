import type { QueryKey } from '@tanstack/query-core'
import type { AnyInput, RouteOutput, TypedRoute } from '../contract/call-types.js'
import type { ApiError } from '../wire/api-error.js'
import type {
  InfiniteOptionsOf,
  MutationOptionsOf,
  QueryOptionsOf,
  StreamOptionsOf,
  TypedKey,
} from './option-types.js'
import type { Patch } from './patches.js'
import type {
  InputFilter,
  ListItem,
  PageParam,
  QueryData,
  QueryError,
  StreamFinal,
  StreamItem,
} from './route-types.js'

/** The types of one route. Each is worked out only when it is used. */
export interface RouteTypes {
  readonly input: unknown
  readonly data: unknown
  readonly output: unknown
  readonly error: unknown
  readonly pageParam: unknown
  readonly listItem: unknown
  readonly streamItem: unknown
}

export interface TypesOf<R extends TypedRoute, Input> {
  readonly input: Input
  readonly data: QueryData<R>
  readonly output: RouteOutput<R>
  readonly error: QueryError<R>
  readonly pageParam: PageParam<R, Input>
  readonly listItem: ListItem<R>
  readonly streamItem: StreamItem<RouteOutput<R>>
}

export interface UnknownTypes extends RouteTypes {
  readonly input: AnyInput | undefined
  readonly error: ApiError
}

/** `Member` where the route has a `Needed`. Otherwise, using it is an error that says why. */
export type Only<Needed, Member, Reason> = [Needed] extends [never]
  ? { 'not available': Reason }
  : Member

export type IfPaged<T extends RouteTypes, Member> = Only<
  T['pageParam'],
  Member,
  'This route is not paged. Use cursorQuery and cursorPage, or give it "paging".'
>

export type IfStream<T extends RouteTypes, Member> = Only<
  T['streamItem'],
  Member,
  'This route does not answer with sse() or ndjson().'
>

type Filter<T extends RouteTypes> = InputFilter<NonNullable<T['input']>>

/** The options and keys of one route. */
export interface RouteQueries<T extends RouteTypes = UnknownTypes> {
  /** The key of the plain query with this input. As a filter, it matches all that have as much. */
  queryKey(input?: Filter<T>): TypedKey<T['data'], T['error']>
  readonly queryOptions: QueryOptionsOf<T['input'], T['data'], T['error']>
  readonly infiniteOptions: IfPaged<
    T,
    InfiniteOptionsOf<T['input'], T['data'], T['error'], T['pageParam']>
  >
  readonly streamOptions: IfStream<
    T,
    StreamOptionsOf<T['input'], T['streamItem'], StreamFinal<T['output']>, T['error']>
  >
  readonly mutationOptions: MutationOptionsOf<T['input'], T['output'], T['error']>
  /** A change to each cached reply that has this input, be it a plain query or a page. */
  patch(
    input: Filter<T>,
    change: (reply: T['data'], pageIndex: number) => T['data'] | undefined,
  ): Patch
  /** A change to each item of those replies. `null` removes the item, and `undefined` keeps it. */
  readonly patchItems: Only<
    T['listItem'],
    (input: Filter<T>, change: (item: T['listItem']) => T['listItem'] | null | undefined) => Patch,
    'This route answers with neither a list nor a page.'
  >
}

export interface GroupQueries {
  /** The start of the keys of all the routes in it. */
  queryKey(): QueryKey
}

/** A function of a client. */
export interface AnyCaller {
  (input: never): unknown
  readonly '~route'?: TypedRoute
}

export type CallerTypes<F extends AnyCaller> = TypesOf<NonNullable<F['~route']>, Parameters<F>[0]>

/** The queries of a contract whose routes are known only at run time. */
export type UntypedQueries = RouteQueries & { readonly [name: string]: UntypedQueries }

/** What `createQueries` gives for a client, or for a part of one. */
export type Queries<Node> = string extends keyof Node
  ? UntypedQueries
  : Node extends AnyCaller
    ? RouteQueries<CallerTypes<Node>>
    : GroupQueries & { readonly [Name in keyof Node]: Queries<Node[Name]> }
