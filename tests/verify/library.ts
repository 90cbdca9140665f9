const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const json = (schema, more = {}) => ({
  description: 'A reply',
  content: { 'application/json': { schema } },
  ...more,
})
const body = (schema) => ({ required: true, content: { 'application/json': { schema } } })
const object = (properties, required = Object.keys(properties)) => ({
  type: 'object',
  properties,
  required,
})
const inPath = (name, schema) => ({ name, in: 'path', required: true, schema })
const error = json(ref('Error'))
const id = inPath('id', { type: 'string', format: 'uuid' })
const guarded = [{ bearer: [] }]

const bookFields = {
  title: { type: 'string', minLength: 1, maxLength: 80 },
  isbn: { type: 'string', pattern: '^\\d{13}$' },
  pages: { type: 'integer', minimum: 1, maximum: 5000 },
  genre: { type: 'string', enum: ['novel', 'poetry', 'science'] },
  tags: { type: 'array', items: { type: 'string' }, maxItems: 5 },
}

/** The description of the server in `library-server.ts`. */
export const library = {
  openapi: '3.1.0',
  info: { title: 'Library', version: '1.0.0' },
  components: {
    securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    schemas: {
      Error: object({ message: { type: 'string' } }),
      NewBook: object(bookFields, ['title', 'isbn', 'pages']),
      Book: object(
        { id: id.schema, addedAt: { type: 'string', format: 'date-time' }, ...bookFields },
        ['id', 'addedAt', 'title', 'isbn', 'pages'],
      ),
      Loan: object({
        ticket: { type: 'string' },
        state: { type: 'string', enum: ['out', 'back'] },
        email: { type: 'string', format: 'email' },
      }),
    },
  },
  paths: {
    '/status': { get: { responses: { 200: json(object({ up: { type: 'boolean' } })) } } },
    '/changes': {
      get: {
        responses: {
          200: {
            description: 'Lines',
            content: {
              'application/x-ndjson': { schema: object({ serial: { type: 'integer' } }) },
            },
          },
        },
      },
    },
    '/books': {
      get: {
        parameters: [
          { name: 'limit', in: 'query', schema: { type: 'integer', minimum: 1, maximum: 50 } },
          { name: 'q', in: 'query', schema: { type: 'string' } },
        ],
        responses: {
          200: json(object({ items: { type: 'array', items: ref('Book') } }), {
            headers: { 'X-Total': { required: true, schema: { type: 'integer' } } },
          }),
          400: error,
        },
      },
      post: {
        security: guarded,
        requestBody: body(ref('NewBook')),
        responses: {
          201: json(ref('Book'), {
            headers: { Location: { required: true, schema: { type: 'string' } } },
          }),
          400: error,
          401: error,
          409: error,
        },
      },
    },
    '/books/{id}': {
      parameters: [id],
      get: { responses: { 200: json(ref('Book')), 404: error } },
      delete: {
        security: guarded,
        responses: { 204: { description: 'Gone' }, 401: error, 404: error },
      },
    },
    '/borrow': {
      post: {
        security: guarded,
        requestBody: body(
          object({ bookId: id.schema, email: { type: 'string', format: 'email' } }),
        ),
        responses: {
          201: json(ref('Loan'), {
            links: {
              loan: { operationId: 'getLoan', parameters: { n: '$response.body#/ticket' } },
            },
          }),
          400: error,
          401: error,
          404: error,
        },
      },
    },
    '/desk/{n}': {
      get: {
        operationId: 'getLoan',
        security: guarded,
        parameters: [inPath('n', { type: 'string' })],
        responses: { 200: json(ref('Loan')), 401: error, 404: error },
      },
    },
  },
}
