import { defineContract, multipart, response, route } from 'tenonkit'
import { z } from 'zod'

/** What the page and the server of `client.test.ts` share. */
export const contract = defineContract({
  security: { token: { type: 'http', scheme: 'bearer' } },
  auth: 'token',
  routes: {
    upload: route({
      method: 'PUT',
      path: '/files/:name',
      body: multipart(z.object({ file: z.file(), taken: z.date() })),
      responses: {
        201: response(z.object({ name: z.string(), size: z.int(), taken: z.date() }), {
          headers: z.object({ 'x-revision': z.int() }),
        }),
      },
    }),
  },
})
