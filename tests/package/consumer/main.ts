import { createClient, unwrap } from 'tenonkit/client'
import { docs } from 'tenonkit/docs'
import { serve } from 'tenonkit/node'
import { createServer } from 'tenonkit/server'
import contract from './contract.js'

const server = createServer(contract, {
  context: () => ({ now: new Date(0) }),
  authenticate: { bearer: async (token) => (token === 'sesame' ? { id: 7, name: 'Ada' } : null) },
  handlers: {
    books: {
      get: ({ params, fail }) => {
        throw fail('BOOK_NOT_FOUND', { id: params.id })
      },
      add: async ({ body, ctx, user }) => ({
        status: 201,
        body: { id: user.id, title: `${body.title}, from ${user.name}`, added: ctx.now },
        headers: { location: `/books/${user.id}` },
      }),
    },
  },
  plugins: [docs()],
})
const { url, close } = await serve(server, { port: 0 })

const client = createClient(contract, { baseUrl: url, headers: { authorization: 'Bearer sesame' } })
const book = await unwrap(client.books.add({ body: { title: 'Flatland' } }))
const result = await client.books.get({ params: { id: 3 } })
const script = await (await fetch(`${url}/docs/swagger-ui.js`)).text()
await close()

console.log(
  JSON.stringify({
    title: book.title,
    year: book.added.getUTCFullYear(),
    missing: !result.ok && result.body.code === 'BOOK_NOT_FOUND' && result.body.data.id,
    hasSwaggerUi: script.includes('SwaggerUIBundle'),
  }),
)
