import type { z } from 'zod'
import type { Order } from './contract.js'
import type { Deps } from './generated/deps/index.js'
import type { Service } from './generated/service.js'

export function createOrders({ catalog }: Deps): Service {
  const orders = new Map<string, z.infer<typeof Order>>()
  return {
    orders: {
      async place({ body, fail, signal }) {
        const product = await catalog.products.get({ params: { id: body.productId }, signal })
        if (product.status === 404) throw fail('UNKNOWN_PRODUCT')
        if (!product.ok) throw new Error(`The catalog answered with ${product.status}.`)
        const totalCents = product.body.priceCents * body.quantity
        const order = { ...body, id: crypto.randomUUID(), totalCents, placedAt: new Date() }
        orders.set(order.id, order)
        return { status: 201, body: order }
      },
      get({ params, fail }) {
        const order = orders.get(params.id)
        if (!order) throw fail('ORDER_NOT_FOUND')
        return { status: 200, body: order }
      },
    },
  }
}
