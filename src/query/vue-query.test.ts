import {
  QueryClient,
  skipToken,
  useInfiniteQuery,
  useMutation,
  useQuery,
} from '@tanstack/vue-query'
import { expect, onTestFinished, test } from 'vitest'
import { computed, effectScope, ref } from 'vue'
import { gate, openLibrary } from '../../tests/support/library-api.js'
import { queryDefaults } from './index.js'

test('the options work under Vue Query', async () => {
  const { queries, books, wire } = openLibrary()
  const { get, list, rename } = queries.books
  const cache = new QueryClient({ defaultOptions: queryDefaults })
  const id = ref(0)
  const scope = effectScope()
  onTestFinished(() => scope.stop())
  const { one, many, renaming } = scope.run(() => ({
    one: useQuery(
      computed(() => get.queryOptions(id.value ? { params: { id: id.value } } : skipToken)),
      cache,
    ),
    many: useInfiniteQuery(list.infiniteOptions(), cache),
    renaming: useMutation(
      rename.mutationOptions({
        optimistic: ({ body }) => list.patchItems({}, (book) => ({ ...book, ...body })),
        invalidates: [get],
      }),
      cache,
    ),
  }))
  const shown = () => many.data.value?.pages.flatMap((page) => page.items)

  await expect.poll(shown).toEqual(books.slice(0, 2))
  expect(wire.requests).toEqual(['GET /books'])
  await many.fetchNextPage()
  await expect.poll(shown).toEqual(books.slice(0, 4))
  id.value = 9
  await expect.poll(() => one.error.value?.body?.code).toBe('NO_BOOK')
  id.value = 1
  await expect.poll(() => one.data.value).toEqual(books[0])

  await renaming.mutateAsync({ params: { id: 1 }, body: { title: 'New' } })
  expect(one.data.value.title).toBe('New')

  const reply = gate()
  wire.hold = (request) => (request.startsWith('PATCH') ? reply : gate()).opened
  renaming.mutate({ params: { id: 1 }, body: { title: 'Taken' } })
  await expect.poll(() => shown()[0].title).toBe('Taken')
  reply.open()
  await expect.poll(() => shown()[0].title).toBe('New')
})
