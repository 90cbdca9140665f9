import {
  type InfiniteData,
  keepPreviousData,
  QueryClient,
  skipToken,
  useInfiniteQuery,
  useMutation,
  useQueries,
  useQuery,
  useSuspenseInfiniteQuery,
  useSuspenseQuery,
} from '@tanstack/react-query'
import * as vue from '@tanstack/vue-query'
import type { Contract, CursorPage } from 'tenonkit'
import { type ApiError, createClient } from 'tenonkit/client'
import { expectTypeOf, test } from 'vitest'
import { computed } from 'vue'
import { type Book, library } from '../../tests/support/library-api.js'
import { createQueries, fieldErrors, queryDefaults } from './index.js'

const queries = createQueries(createClient(library, { baseUrl: '' }))
const { get, list, shelf, search, all, rename } = queries.books
const input = { params: { id: 1 } }
const cache = new QueryClient({ defaultOptions: queryDefaults })
declare const maybe: typeof input | undefined
declare const book: Book

test('data is the 2xx body, through select, skipToken and initialData', () => {
  expectTypeOf(useQuery(get.queryOptions(input)).data).toEqualTypeOf<Book | undefined>()
  expectTypeOf(useSuspenseQuery(get.queryOptions(input)).data).toEqualTypeOf<Book>()
  expectTypeOf(useSuspenseQuery(queries.ping.queryOptions()).data).toEqualTypeOf<null>()
  expectTypeOf(useQuery(get.queryOptions(input, { initialData: book })).data).toEqualTypeOf<Book>()
  const added = get.queryOptions(maybe ?? skipToken, { select: (book) => book.added })
  expectTypeOf(useQuery(added).data).toEqualTypeOf<Date | undefined>()
  const spread = useQuery({ ...get.queryOptions(input), select: (book) => book.sold })
  expectTypeOf(spread.data).toEqualTypeOf<bigint | undefined>()
  const kept = useQuery(get.queryOptions(input, { placeholderData: keepPreviousData }))
  expectTypeOf(kept.data).toEqualTypeOf<Book | undefined>()
  // @ts-expect-error A suspending query cannot be skipped.
  useSuspenseQuery(added)
  // @ts-expect-error The input is required.
  get.queryOptions()
  // @ts-expect-error An id is a number.
  get.queryOptions({ params: { id: '1' } })
  // @ts-expect-error No such option.
  get.queryOptions(input, { staleTim: 1 })
})

test('the error narrows by status and by code', () => {
  const { error } = useQuery(get.queryOptions(input))
  expectTypeOf(error).toExtend<ApiError | null>()
  if (error?.body?.code === 'NO_BOOK') expectTypeOf(error.body.data).toEqualTypeOf<{ id: number }>()
  if (error?.kind === 'response' && error.status === 404) {
    expectTypeOf(error.body.code).toEqualTypeOf<'NO_BOOK' | 'NOT_FOUND'>()
  }
  fieldErrors(error, { NO_BOOK: ({ data }) => ({ id: data.id.toFixed() }), FORBIDDEN: 'id' })
  // @ts-expect-error Another route's code.
  fieldErrors(error, { TITLE_TAKEN: 'title' })
  fieldErrors(error as unknown, { ANY: 'title' })
})

test('useQueries, prefetching and the cache keep the types', async () => {
  const [one, title] = useQueries({
    queries: [get.queryOptions(input), get.queryOptions(input, { select: (book) => book.title })],
  })
  expectTypeOf(one.data).toEqualTypeOf<Book | undefined>()
  expectTypeOf(one.error).toExtend<ApiError | null>()
  expectTypeOf(title.data).toEqualTypeOf<string | undefined>()
  expectTypeOf(await cache.ensureQueryData(get.queryOptions(input))).toEqualTypeOf<Book>()
  await cache.prefetchQuery(get.queryOptions(input))
  await cache.prefetchInfiniteQuery(list.infiniteOptions())
  await cache.invalidateQueries({ queryKey: list.queryKey({ query: { sold: 1n } }) })
  expectTypeOf(cache.getQueryData(get.queryKey(input))).toEqualTypeOf<Book | undefined>()
  expectTypeOf(cache.getQueryData(shelf.infiniteOptions().queryKey)?.pageParams).toEqualTypeOf<
    number[] | undefined
  >()
  // @ts-expect-error Not a book.
  cache.setQueryData(get.queryKey(input), { id: 1 })
})

test('only a paged route has infinite options', () => {
  type Pages = InfiniteData<CursorPage<Book>>['pages']
  expectTypeOf(useSuspenseInfiniteQuery(list.infiniteOptions()).data.pages).toEqualTypeOf<Pages>()
  const flat = all.infiniteOptions(skipToken, { select: (data) => data.pages.flat() })
  expectTypeOf(useInfiniteQuery(flat).data).toEqualTypeOf<Book[] | undefined>()
  const found = search.infiniteOptions({ body: { text: '' } })
  expectTypeOf(found.initialPageParam).toEqualTypeOf<number | null>()
  // @ts-expect-error It has no query at all.
  queries.ping.infiniteOptions()
  // @ts-expect-error It is not paged.
  get.infiniteOptions(input)
})

test('a stream is a list, or what it is reduced to', () => {
  const { streamOptions } = queries.books.export
  expectTypeOf(useQuery(streamOptions()).data).toEqualTypeOf<Book[] | undefined>()
  const sum = streamOptions({}, { initial: 0, reduce: (total, book) => total + book.id })
  expectTypeOf(useQuery(sum).data).toEqualTypeOf<number | undefined>()
  // @ts-expect-error It is not a stream.
  get.streamOptions(input)
})

test('a mutation takes the input, and its patches are typed', () => {
  const { mutate, data, error } = useMutation(
    rename.mutationOptions({
      invalidates: (_input, book) => [queries.books, get.queryKey({ params: { id: book.id } })],
      optimistic: ({ params, body }) => [
        get.patch({ params }, (book) => ({ ...book, ...body })),
        search.patchItems({}, (book) => (book.id === params.id ? null : book)),
        // @ts-expect-error Not a book.
        list.patchItems({}, () => body),
      ],
      onMutate: () => 1,
      onError: (_error, _input, mine) => expectTypeOf(mine).toEqualTypeOf<number | undefined>(),
    }),
  )
  expectTypeOf(data).toEqualTypeOf<Book | undefined>()
  expectTypeOf(error).toExtend<ApiError | null>()
  mutate({ ...input, body: { title: '' } })
  // @ts-expect-error The body is required.
  mutate(input)
  useMutation(queries.ping.mutationOptions()).mutate()
})

test('Vue Query takes the same options', () => {
  const one = vue.useQuery(computed(() => get.queryOptions(maybe ?? skipToken)))
  expectTypeOf(one.data.value).toEqualTypeOf<Book | undefined>()
  const many = vue.useInfiniteQuery(list.infiniteOptions())
  expectTypeOf(many.data.value?.pages[0]?.items).toEqualTypeOf<Book[] | undefined>()
  expectTypeOf(vue.useMutation(rename.mutationOptions()).data.value).toEqualTypeOf<
    Book | undefined
  >()
})

test('a contract that is known only at run time has untyped queries', () => {
  const loose = createQueries(createClient(library as Contract, { baseUrl: '' }))
  const options = loose.books?.get?.queryOptions(input)
  if (options) expectTypeOf(useQuery(options).data).toBeUnknown()
})
