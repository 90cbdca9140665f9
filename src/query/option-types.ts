import type {
  DataTag,
  InfiniteData,
  InfiniteQueryObserverOptions,
  MutationObserverOptions,
  QueryFunction,
  QueryKey,
  QueryObserverOptions,
  SkipToken,
} from '@tanstack/query-core'
import type { CacheEffects } from './mutation.js'

// The options that a caller may add, and those that come back.

/** An input and options, where the input may be left out if nothing in it is required. */
export type Arguments<Input, Options> = undefined extends Input
  ? [input?: Input, options?: Options]
  : [input: Input, options?: Options]

/** A key that tells `getQueryData` and `setQueryData` its types. */
export type TypedKey<Data, Failure> = DataTag<QueryKey, Data, Failure>

type Supplied = 'queryKey' | 'queryFn' | 'suspense'

/** Uses a flag, because a user's declaration files cannot name the token's type. */
type Skipped<Skippable> = Skippable extends true ? SkipToken : never

type PageParamOptions = 'initialPageParam' | 'getNextPageParam'

export interface QuerySettings<Data, Failure, Selected>
  extends Omit<QueryObserverOptions<Data, Failure, Selected, Data>, Supplied> {}

/** The result of `queryOptions`, to pass to TanStack Query. */
export interface QueryOptions<Data, Failure, Selected = Data, Skippable = false>
  extends QuerySettings<Data, Failure, Selected> {
  queryKey: TypedKey<Data, Failure>
  queryFn: QueryFunction<Data> | Skipped<Skippable>
}

/** With this, a query's data is never `undefined`. */
export interface WithInitialData<Data> {
  initialData: Data | (() => Data)
}

export interface QueryOptionsOf<Input, Data, Failure> {
  <Selected = Data>(
    input: Input,
    options: QuerySettings<Data, Failure, Selected> & WithInitialData<Data>,
  ): QueryOptions<Data, Failure, Selected> & WithInitialData<Data>
  <Selected = Data>(
    ...args: Arguments<Input, QuerySettings<Data, Failure, Selected>>
  ): QueryOptions<Data, Failure, Selected>
  <Selected = Data>(
    input: Input | SkipToken,
    options?: QuerySettings<Data, Failure, Selected>,
  ): QueryOptions<Data, Failure, Selected, true>
}

type Infinite<Page, Failure, Selected, Param> = InfiniteQueryObserverOptions<
  Page,
  Failure,
  Selected,
  QueryKey,
  Param
>

export interface InfiniteSettings<Page, Failure, Selected, Param>
  extends Omit<Infinite<Page, Failure, Selected, Param>, Supplied | PageParamOptions>,
    Partial<Pick<Infinite<Page, Failure, Selected, Param>, PageParamOptions>> {}

/** The result of `infiniteOptions`, to pass to TanStack Query. */
export interface InfiniteOptions<Page, Failure, Selected, Param, Skippable = false>
  extends Omit<Infinite<Page, Failure, Selected, Param>, Supplied> {
  queryKey: TypedKey<InfiniteData<Page, Param>, Failure>
  queryFn: QueryFunction<Page, QueryKey, Param> | Skipped<Skippable>
}

export interface InfiniteOptionsOf<Input, Page, Failure, Param> {
  <Selected = InfiniteData<Page, Param>>(
    ...args: Arguments<Input, InfiniteSettings<Page, Failure, Selected, Param>>
  ): InfiniteOptions<Page, Failure, Selected, Param>
  <Selected = InfiniteData<Page, Param>>(
    input: Input | SkipToken,
    options?: InfiniteSettings<Page, Failure, Selected, Param>,
  ): InfiniteOptions<Page, Failure, Selected, Param, true>
}

/** How the items of a stream become data: by default, as a list of them all. */
export type StreamSettings<Item, Final, Data> = {
  readonly onFinal?: (value: Final) => void
} & (
  | {
      /** Keeps only this many of the latest items. Set it for an endless stream. */
      readonly maxItems?: number
      readonly reduce?: undefined
    }
  | { readonly initial: Data; readonly reduce: (data: Data, item: Item) => Data }
)

export type StreamOptionsOf<Input, Item, Final, Failure> = <Data = Item[], Selected = Data>(
  ...args: Arguments<
    Input | SkipToken,
    StreamSettings<Item, Final, Data> & QuerySettings<NoInfer<Data>, Failure, Selected>
  >
) => QueryOptions<NoInfer<Data>, Failure, NoInfer<Selected>, true>

/** `mutate()` needs no argument if the input has no required part. */
// biome-ignore lint/suspicious/noConfusingVoidType: TanStack makes the argument optional only for void.
export type Variables<Input> = undefined extends Input ? NonNullable<Input> | void : Input

export interface MutationSettings<Input, Data, Failure, Context>
  extends Omit<MutationObserverOptions<Data, Failure, Variables<Input>, Context>, 'mutationFn'>,
    CacheEffects<Input, Data> {}

export type MutationOptionsOf<Input, Data, Failure> = <Context = unknown>(
  options?: MutationSettings<Input, Data, Failure, Context>,
) => MutationObserverOptions<Data, Failure, Variables<Input>, Context> & { mutationKey: QueryKey }
