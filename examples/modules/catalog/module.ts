import type { Service } from './generated/service.js'
import type { Product } from './generated/types.js'

const MARKUP = 1.5

export function createCatalog(): Service {
  const products = new Map<string, Product>()
  return {
    products: {
      get({ params }) {
        const product = products.get(params.id)
        return product ? { status: 200, body: product } : { status: 404 }
      },
      add({ body: { id, costCents } }) {
        products.set(id, { id, priceCents: Math.round(costCents * MARKUP) })
        return { status: 204 }
      },
    },
  }
}
