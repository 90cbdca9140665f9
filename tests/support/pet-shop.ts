import {
  binary,
  content,
  defineContract,
  form,
  multipart,
  ndjson,
  resource,
  response,
  route,
  socket,
  sse,
  text,
} from 'tenonkit'
import { z } from 'zod'

export const Pet = z.object({
  id: z.int().min(1),
  name: z.string().min(1).max(30),
  tag: z.string().regex(/^[A-Z]{2}-\d{3}$/),
  born: z.date(),
  kind: z.enum(['cat', 'dog']),
  nickname: z.string().optional(),
  owner: z.email().nullable(),
})

const Family = z.object({
  name: z.string(),
  get children() {
    return z.array(Family)
  },
})

const id = z.object({ id: z.int().min(1) })

/** One route for each kind of thing that a mock or a verifier has to deal with. */
export const petShop = defineContract({
  info: { title: 'Pet shop', version: '1.0.0' },
  servers: [{ url: 'https://pets.example.com/v1' }],
  security: { bearer: { type: 'http', scheme: 'bearer' } },
  auth: false,
  routes: {
    pets: {
      list: route({
        method: 'GET',
        path: '/pets',
        query: z.object({ limit: z.int().min(1).max(50).default(20), q: z.string().optional() }),
        responses: { 200: z.array(Pet) },
      }),
      get: route({
        method: 'GET',
        path: '/pets/:id',
        params: id,
        responses: { 200: Pet },
        errors: { PET_NOT_FOUND: { status: 404, data: id } },
      }),
      create: route({
        method: 'POST',
        path: '/pets',
        auth: { scheme: 'bearer', roles: ['keeper'] },
        body: Pet.pick({ name: true, kind: true }),
        responses: { 201: response(Pet, { headers: z.object({ location: z.string() }) }) },
      }),
      upload: route({
        method: 'PUT',
        path: '/pets/:id/photo',
        params: id,
        body: multipart(z.object({ photo: z.file(), caption: z.string().max(20).optional() })),
        responses: { 200: binary('image/png') },
      }),
    },
    greet: route({
      method: 'GET',
      path: '/greetings/:language',
      responses: { 200: z.object({ text: z.string().min(2) }), 410: z.object({ since: z.int() }) },
      examples: {
        broken: { response: { status: 200, body: { text: 1 } } },
        english: { params: { language: 'en' }, response: { status: 200, body: { text: 'Hello' } } },
        french: { params: { language: 'fr' }, response: { status: 200, body: { text: 'Salut' } } },
        latin: { response: { status: 410, body: { since: 476 } } },
      },
    }),
    book: route({
      method: 'POST',
      path: '/visits',
      idempotent: { required: true },
      rateLimit: { limit: 1, windowMs: 60_000 },
      body: form(z.object({ from: z.int(), to: z.int() }).refine(({ from, to }) => from < to)),
      responses: {
        200: z.object({ low: z.int(), high: z.int() }).refine(({ low, high }) => low < high),
      },
    }),
    report: route({
      method: 'GET',
      path: '/report',
      cache: { ttlMs: 60_000 },
      responses: { 200: content({ 'application/json': Family, 'text/csv': text() }) },
    }),
    keeper: route({
      method: 'GET',
      path: '/keeper',
      auth: { scheme: 'bearer', optional: true },
      responses: { 200: resource({ public: { name: z.string() }, admin: { wage: z.int() } }) },
    }),
    events: route({
      method: 'GET',
      path: '/events',
      responses: { 200: sse({ born: Pet, sold: id }, { final: z.object({ count: z.int() }) }) },
    }),
    lines: route({ method: 'GET', path: '/lines', responses: { 200: ndjson(id) } }),
    chat: socket({
      path: '/chat',
      client: { ask: { data: z.string(), reply: id } },
      server: { born: Pet },
      rooms: {},
    }),
  },
})
