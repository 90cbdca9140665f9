import type { Deps } from './generated/deps/index.js'
import type { Service } from './generated/service.js'

const PER_PARCEL = 10
const DELIVERY_MS = 2 * 24 * 60 * 60 * 1000

export function createShipping(deps: Deps): Service {
  return {
    async ship({ body, fail, signal }) {
      const order = await deps.orders.orders.get({ params: { id: body.orderId }, signal })
      if (order.status === 404) throw fail('UNKNOWN_ORDER')
      if (!order.ok) throw new Error(`Orders answered with ${order.status}.`)
      const { quantity, placedAt } = order.body
      const dueAt = new Date(placedAt.getTime() + DELIVERY_MS)
      return { status: 201, body: { parcels: Math.ceil(quantity / PER_PARCEL), dueAt } }
    },
  }
}
