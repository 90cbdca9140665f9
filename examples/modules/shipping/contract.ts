import { defineContract, route } from 'tenonkit'
import { z } from 'zod'

export default defineContract({
  info: { title: 'Shipping', version: '1.0.0' },
  security: { token: { type: 'http', scheme: 'bearer' } },
  routes: {
    ship: route({
      method: 'POST',
      path: '/shipments',
      summary: 'Ship an order',
      auth: { scheme: 'token', roles: ['warehouse'] },
      body: z.object({ orderId: z.uuid() }),
      responses: { 201: z.object({ parcels: z.int(), dueAt: z.date() }) },
      errors: { UNKNOWN_ORDER: { status: 422 } },
    }),
  },
})
