import { QueryClient } from '@tanstack/query-core'
import {
  cursorPage,
  cursorQuery,
  defineContract,
  ndjson,
  offsetPage,
  offsetQuery,
  route,
  socket,
} from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { createQueries } from 'tenonkit/query'
import { createServer } from 'tenonkit/server'
import { onTestFinished } from 'vitest'
import { z } from 'zod'

const Book = z.object({ id: z.int(), title: z.string().min(1), added: z.date(), sold: z.bigint() })
const params = z.object({ id: z.int() })
const filters = z.object({ since: z.date().optional(), sold: z.bigint().optional() })

export type Book = z.output<typeof Book>

/** A small API with one route for each thing that the front end does. */
export const library = defineContract({
  info: { title: 'Library', version: '1' },
  security: {
    card: { type: 'apiKey', in: 'header', name: 'X-Card' },
    link: { type: 'apiKey', in: 'query', name: 'sig' },
  },
  auth: false,
  routes: {
    ping: route({ method: 'GET', path: '/ping', responses: { 204: null } }),
    me: route({
      method: 'GET',
      path: '/me',
      auth: 'card',
      responses: { 200: z.object({ id: z.string(), roles: z.array(z.string()) }) },
    }),
    live: socket({
      path: '/live',
      client: {},
      server: { changed: Book, added: null },
      rooms: {},
    }),
    books: {
      get: route({
        method: 'GET',
        path: '/books/:id',
        params,
        responses: { 200: Book },
        errors: { NO_BOOK: { status: 404, data: params } },
      }),
      list: route({
        method: 'GET',
        path: '/books',
        query: cursorQuery({ defaultLimit: 2, filters }),
        responses: { 200: cursorPage(Book) },
      }),
      shelf: route({
        method: 'GET',
        path: '/shelf',
        query: offsetQuery({ defaultLimit: 2 }),
        responses: { 200: offsetPage(Book) },
      }),
      search: route({
        method: 'POST',
        path: '/search',
        body: z.object({ text: z.string(), after: z.int().optional() }),
        responses: {
          200: z.object({
            found: z.object({ books: z.array(Book) }),
            page: z.object({ end: z.int().nullable() }),
          }),
        },
        paging: { cursor: 'after', in: 'body', next: 'page.end', items: 'found.books' },
      }),
      all: route({
        method: 'GET',
        path: '/all',
        query: z.object({ skip: z.int().default(0) }),
        responses: { 200: z.array(Book) },
        paging: { offset: 'skip', items: '' },
      }),
      export: route({
        method: 'GET',
        path: '/export',
        responses: { 200: ndjson(Book, { final: z.int() }) },
      }),
      rename: route({
        method: 'PATCH',
        path: '/books/:id',
        params,
        body: Book.pick({ title: true }),
        responses: { 200: Book },
        errors: { TITLE_TAKEN: { status: 409 } },
      }),
    },
  },
})

/** The library with five books, a client in the same process, and an empty cache. */
export function openLibrary(live: () => object = () => ({})) {
  const books: Book[] = [1, 2, 3, 4, 5].map((id) => ({
    id,
    title: `Book ${id}`,
    added: new Date(Date.UTC(2020, 0, id)),
    sold: 2n ** 64n,
  }))
  const two = (from: number) => books.slice(from, from + 2)
  const after = (from: number) => (from + 2 < books.length ? from + 2 : null)
  const ok = <Body>(body: Body) => ({ status: 200 as const, body })
  /** `requests` has what was asked. A reply that is ready waits for `hold`. */
  const wire = {
    card: undefined as string | undefined,
    requests: [] as string[],
    signals: [] as AbortSignal[],
    hold: (_request: string): unknown => undefined,
    holdItem: (_book: Book): unknown => undefined,
  }

  const server = createServer(library, {
    logger: { warn() {}, error() {} },
    authenticate: { card: (id) => ({ id, roles: [id] }), link: () => null },
    handlers: {
      ping: () => ({ status: 204 }),
      me: ({ user }) => ok(user),
      live: () => ok(live() as never),
      books: {
        get({ params, fail }) {
          const book = books.find(({ id }) => id === params.id)
          if (!book) throw fail('NO_BOOK', params)
          return ok(book)
        },
        list: ({ query: { cursor = '0' } }) =>
          ok({ items: two(+cursor), nextCursor: after(+cursor)?.toString() ?? null }),
        shelf: ({ query }) => ok({ items: two(query.offset), total: books.length }),
        search: ({ body: { after: from = 0 } }) =>
          ok({ found: { books: two(from) }, page: { end: after(from) } }),
        all: ({ query }) => ok(two(query.skip)),
        export: () =>
          ok(
            (async function* () {
              for (const book of books) {
                await wire.holdItem(book)
                yield book
              }
              return books.length
            })(),
          ),
        rename({ params, body, fail }) {
          if (body.title.startsWith('Taken')) throw fail('TITLE_TAKEN')
          return ok(Object.assign(books[params.id - 1] as Book, body))
        },
      },
    },
  })

  async function fetch(url: string, init: RequestInit) {
    const request = `${init.method} ${url.replace('http://library', '')}`
    wire.requests.push(request)
    if (init.signal) wire.signals.push(init.signal)
    const response = await server.fetch(new Request(url, init))
    await wire.hold(request)
    return response
  }
  const client = createClient(library, {
    baseUrl: 'http://library',
    fetch,
    headers: () => ({ 'x-card': wire.card }),
  })
  const cache = new QueryClient({ defaultOptions: { queries: { retry: false } } })
  onTestFinished(() => cache.clear())
  return { books, wire, server, fetch, client, cache, queries: createQueries(client) }
}

/** A promise, and the function that resolves it. */
export function gate() {
  let open = () => {}
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  return { opened, open }
}
