import { initContract } from '@ts-rest/core'
import { z } from 'zod'

const c = initContract()

export const Post = z.object({ id: z.number(), title: z.string(), tags: z.array(z.string()) })

const posts = c.router(
  {
    get: {
      method: 'GET',
      path: '/:id',
      pathParams: z.object({ id: z.coerce.number() }),
      responses: { 200: Post, 404: z.object({ message: z.string() }) },
      summary: 'Read a post',
      metadata: { role: 'reader' },
    },
    create: { method: 'POST', path: '', body: Post.omit({ id: true }), responses: { 201: Post } },
    touch: {
      method: 'PATCH',
      path: '/:id',
      body: z.object({ title: z.string().optional() }),
      responses: { 200: c.type<{ seen: object }>() },
    },
    remove: { method: 'DELETE', path: '/:id', body: c.noBody(), responses: { 204: c.noBody() } },
  },
  { pathPrefix: '/:org/posts', baseHeaders: z.object({ 'x-key': z.string() }) },
)

const seen = { 200: c.type<{ seen: unknown }>() }

export const router = c.router(
  {
    posts,
    search: {
      method: 'GET',
      path: '/search',
      query: z.object({
        q: z.string().optional(),
        take: z.string().transform(Number).optional(),
        tags: z.array(z.string()).optional(),
        filter: z.object({ by: z.string() }).optional(),
      }),
      responses: seen,
    },
    typedSearch: {
      method: 'GET',
      path: '/typed-search',
      query: z.object({
        q: z.string(),
        page: z.number().default(1),
        draft: z.boolean().optional(),
        since: z.coerce.date().optional(),
        note: z.string().nullish(),
        either: z.union([z.string(), z.number()]).optional(),
        ids: z.array(z.number()).optional(),
        range: z.object({ from: z.number() }).optional(),
      }),
      responses: seen,
    },
    plain: {
      method: 'POST',
      path: '/plain',
      query: c.type<{ q: string; tags: string[] }>(),
      headers: c.type<{ 'x-note'?: string }>(),
      body: c.type<{ kind: 'a' } | { kind: 'b'; n: number }>(),
      responses: seen,
    },
    upload: {
      method: 'POST',
      path: '/upload',
      contentType: 'multipart/form-data',
      body: c.type<{ file: File; title: string; pages?: number }>(),
      responses: seen,
    },
    checkedUpload: {
      method: 'POST',
      path: '/checked-upload',
      contentType: 'multipart/form-data',
      body: z.object({
        file: z.instanceof(File),
        title: z.string(),
        pages: z.number(),
        tags: z.array(z.string()),
        meta: z.object({ draft: z.boolean() }),
        note: z.string().optional(),
      }),
      responses: seen,
    },
    login: {
      method: 'POST',
      path: '/login',
      contentType: 'application/x-www-form-urlencoded',
      body: z.object({ name: z.string() }),
      responses: { 200: c.type<null>() },
    },
    csv: {
      method: 'GET',
      path: '/csv',
      responses: { 200: c.otherResponse({ contentType: 'text/csv', body: z.string() }) },
    },
    pdf: {
      method: 'GET',
      path: '/pdf',
      responses: { 200: c.otherResponse({ contentType: 'application/pdf', body: c.type<Blob>() }) },
    },
  },
  { pathPrefix: '/api', commonResponses: { 418: z.object({ teapot: z.literal(true) }) } },
)
