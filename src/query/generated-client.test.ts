import { listRoutes } from 'tenonkit'
import { fromOpenApi, toOpenApi } from 'tenonkit/openapi'
import { expect, test } from 'vitest'
import { generatedProject } from '../../tests/support/generated-code.js'
import { library, openLibrary } from '../../tests/support/library-api.js'
import { clientFiles } from '../codegen/import/generate.js'

const USE = `
import type { QueryClient } from '@tanstack/query-core'
import type { Fetch } from 'tenonkit/client'
import { createQueries } from 'tenonkit/query'
import { createClient } from './client.js'

export async function walk(cache: QueryClient, fetch: Fetch): Promise<Date[][]> {
  const { list, shelf, search } = createQueries(createClient({ baseUrl: 'http://library', fetch })).books
  const byCursor = await cache.fetchInfiniteQuery({ ...list.infiniteOptions(), pages: 9 })
  const byOffset = await cache.fetchInfiniteQuery({ ...shelf.infiniteOptions(), pages: 9 })
  const declared = await cache.fetchInfiniteQuery({ ...search.infiniteOptions({ body: { text: '' } }), pages: 9 })
  return [
    byCursor.pages.flatMap((page) => page.items),
    byOffset.pages.flatMap((page) => page.items),
    declared.pages.flatMap((page) => page.found.books),
  ].map((books) => books.map((book) => book.added))
}`

test('a client without schemas has typed, paged queries with their Dates', async () => {
  const { cache, fetch, books } = openLibrary()
  const project = generatedProject([...clientFiles(library, '.'), { path: 'use.ts', text: USE }])
  expect(project.typeErrors()).toBe('')
  const added = books.map((book) => book.added)
  expect(await project.load('use.ts').walk(cache, fetch)).toEqual([added, added, added])
})

test('declared paging survives OpenAPI', () => {
  const imported = fromOpenApi(toOpenApi(library))
  expect(listRoutes(imported.routes).find(({ path }) => path === '/search').paging).toEqual(
    library.routes.books.search.paging,
  )
})
