import { defineContract, group, route } from 'tenonkit'
import { z } from 'zod'

const NewOrder = z.object({ productId: z.string(), quantity: z.int().min(1) })
export const Order = NewOrder.extend({ id: z.uuid(), totalCents: z.int(), placedAt: z.date() })

export default defineContract({
  info: { title: 'Orders', version: '1.0.0' },
  security: { token: { type: 'http', scheme: 'bearer' } },
  auth: 'token',
  schemas: { Order, NewOrder },
  routes: {
    orders: group(
      { prefix: '/orders' },
      {
        place: route({
          method: 'POST',
          path: '/',
          summary: 'Place an order',
          body: NewOrder,
          responses: { 201: Order },
          errors: { UNKNOWN_PRODUCT: { status: 422 } },
        }),
        get: route({
          method: 'GET',
          path: '/:id',
          summary: 'Read an order',
          published: true,
          responses: { 200: Order },
          errors: { ORDER_NOT_FOUND: { status: 404 } },
        }),
      },
    ),
  },
})
