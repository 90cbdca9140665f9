import type { QueryKey } from '@tanstack/query-core'
import type { AnyInput, SuccessBody } from '../contract/call-types.js'
import type { ApiError } from '../wire/call/api-error.js'
import type {
  InfiniteOptionsOf,
  MutationOptionsOf,
  QueryOptionsOf,
  StreamOptionsOf,
  TypedKey,
} from './option-types.js'
import type { Patch } from './patches.js'
import type {
  CallError,
  InputFilter,
  ListItem,
  OrNull,
  PageParam,
  StreamFinal,
  StreamItem,
  Thrown,
} from './route-types.js'

/** The types of one route. TypeScript evaluates each lazily. */
export interface RouteTypes {
  readonly input: unknown
  readonly data: unknown
  readonly output: unknown
  readonly error: unknown
  readonly pageParam: unknown
  readonly listItem: unknown
  readonly streamItem: unknown
}

/** A route's function on a client. */
export type AnyCaller = (input: never) => Promise<unknown>

/** The 2xx body that a client function returns. */
export type OutputOf<F extends AnyCaller> = SuccessBody<Awaited<ReturnType<F>>>

type PagingOf<F> = '~paging' extends keyof F ? NonNullable<F['~paging']> : undefined

/** The types of the route that a client function calls. */
export interface CallerTypes<F extends AnyCaller> {
  readonly input: Parameters<F>[0]
  readonly data: OrNull<OutputOf<F>>
  readonly output: OutputOf<F>
  readonly error: Thrown<Awaited<ReturnType<F>>> | CallError
  readonly pageParam: PageParam<PagingOf<F>, Parameters<F>[0], OutputOf<F>>
  readonly listItem: ListItem<PagingOf<F>, OutputOf<F>>
  readonly streamItem: StreamItem<OutputOf<F>>
}

export interface UnknownTypes extends RouteTypes {
  readonly input: AnyInput | undefined
  readonly error: ApiError
}

/** `Member`, unless `Needed` is `never`. Then using it is a type error that shows `Reason`. */
type Only<Needed, Member, Reason> = [Needed] extends [never] ? { 'not available': Reason } : Member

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
  /** The key of the plain query with this input. As a filter, it matches any superset of it. */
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
  /** Updates each cached response that matches this input, in plain and infinite queries. */
  patch(
    input: Filter<T>,
    change: (reply: T['data'], pageIndex: number) => T['data'] | undefined,
  ): Patch
  /** Updates each item of those responses. Return `null` to remove it, `undefined` to keep it. */
  readonly patchItems: Only<
    T['listItem'],
    (input: Filter<T>, change: (item: T['listItem']) => T['listItem'] | null | undefined) => Patch,
    'This route answers with neither a list nor a page.'
  >
}

/** The members that a group has besides its routes. */
export interface GroupQueries {
  /** The key prefix of all routes in the group. */
  queryKey(): QueryKey
}

/** The queries of a contract whose routes are known only at run time. */
export type UntypedQueries = RouteQueries & { readonly [name: string]: UntypedQueries }

/** What `createQueries` returns for a client or a subtree of one. */
export type Queries<Node> = string extends keyof Node
  ? UntypedQueries
  : Node extends AnyCaller
    ? RouteQueries<CallerTypes<Node>>
    : GroupQueries & { readonly [Name in keyof Node]: Queries<Node[Name]> }
