import type {
  InfiniteData,
  SkipToken,
  UseInfiniteQueryResult,
  UseMutationResult,
  UseQueryResult,
  UseSuspenseInfiniteQueryResult,
  UseSuspenseQueryResult,
} from '@tanstack/react-query'
import type {
  Arguments,
  InfiniteSettings,
  MutationSettings,
  QuerySettings,
  StreamSettings,
  Variables,
} from '../option-types.js'
import type {
  AnyCaller,
  CallerTypes,
  GroupQueries,
  IfPaged,
  IfStream,
  RouteQueries,
  RouteTypes,
  UnknownTypes,
} from '../query-types.js'
import type { StreamFinal } from '../route-types.js'

type Plain<T extends RouteTypes, Selected> = QuerySettings<T['data'], T['error'], Selected>

type Paged<T extends RouteTypes, Selected> = InfiniteSettings<
  T['data'],
  T['error'],
  Selected,
  T['pageParam']
>

type Pages<T extends RouteTypes> = InfiniteData<T['data'], T['pageParam']>

/** A suspending query always has its data. */
type Suspending<Settings> = Omit<Settings, 'enabled' | 'placeholderData' | 'throwOnError'>

/** The hooks of one route, beside its options and keys. */
export interface RouteHooks<T extends RouteTypes = UnknownTypes> extends RouteQueries<T> {
  useQuery<Selected = T['data']>(
    ...args: Arguments<T['input'] | SkipToken, Plain<T, Selected>>
  ): UseQueryResult<Selected, T['error']>
  useSuspenseQuery<Selected = T['data']>(
    ...args: Arguments<T['input'], Suspending<Plain<T, Selected>>>
  ): UseSuspenseQueryResult<Selected, T['error']>
  readonly useInfiniteQuery: IfPaged<
    T,
    <Selected = Pages<T>>(
      ...args: Arguments<T['input'] | SkipToken, Paged<T, Selected>>
    ) => UseInfiniteQueryResult<Selected, T['error']>
  >
  readonly useSuspenseInfiniteQuery: IfPaged<
    T,
    <Selected = Pages<T>>(
      ...args: Arguments<T['input'], Suspending<Paged<T, Selected>>>
    ) => UseSuspenseInfiniteQueryResult<Selected, T['error']>
  >
  readonly useStream: IfStream<
    T,
    <Data = T['streamItem'][], Selected = Data>(
      ...args: Arguments<
        T['input'] | SkipToken,
        StreamSettings<T['streamItem'], StreamFinal<T['output']>, Data> &
          QuerySettings<NoInfer<Data>, T['error'], Selected>
      >
    ) => UseQueryResult<Selected, T['error']>
  >
  useMutation<Context = unknown>(
    options?: MutationSettings<T['input'], T['output'], T['error'], Context>,
  ): UseMutationResult<T['output'], T['error'], Variables<T['input']>, Context>
}

/** The hooks of a contract whose routes are known only at run time. */
export type UntypedHooks = RouteHooks & { readonly [name: string]: UntypedHooks }

/** What `createHooks` returns for a client or a subtree of one. */
export type Hooks<Node> = string extends keyof Node
  ? UntypedHooks
  : Node extends AnyCaller
    ? RouteHooks<CallerTypes<Node>>
    : GroupQueries & { readonly [Name in keyof Node]: Hooks<Node[Name]> }
