import { defineContract, group, response, route } from 'tenonkit'
import { z } from 'zod'

const Book = z.object({ id: z.int(), title: z.string(), added: z.date() })

export default defineContract({
  info: { title: 'Library', version: '1.0.0' },
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  auth: 'bearer',
  routes: {
    books: group(
      { prefix: '/books' },
      {
        get: route({
          method: 'GET',
          path: '/:id',
          auth: false,
          params: z.object({ id: z.int() }),
          responses: { 200: Book },
          errors: { BOOK_NOT_FOUND: { status: 404, data: z.object({ id: z.int() }) } },
        }),
        add: route({
          method: 'POST',
          path: '/',
          body: z.object({ title: z.string() }),
          responses: { 201: response(Book, { headers: z.object({ location: z.string() }) }) },
        }),
      },
    ),
  },
})
