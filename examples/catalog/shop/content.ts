import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { type Content, createContent, dataSource, type Transformer } from 'tenonkit/content'
import { z } from 'zod'
import { shop } from './module.js'
import { publishers } from './publishers.js'
import type { Catalog } from './schema.js'

const jsonFile = dataSource({
  name: 'json-file',
  inputs: z.object({ path: z.string().describe('A JSON file of products') }),
  cache: { ttlMs: 5000 },
  load: async ({ inputs, signal }) =>
    JSON.parse(await readFile(inputs.path, { encoding: 'utf8', signal })),
})

const inStockOnly: Transformer<Catalog> = {
  name: 'in-stock-only',
  transform: (catalog) => ({ ...catalog, products: catalog.products.filter((one) => one.inStock) }),
}

const byPrice: Transformer<Catalog> = {
  name: 'by-price',
  // A list in the wrong order is better than none.
  skippable: true,
  transform: (catalog) => ({
    ...catalog,
    products: catalog.products.toSorted((a, b) => a.cents - b.cents),
  }),
}

export interface ShopOptions {
  /** Run after the shop's own. */
  readonly transformers?: readonly Transformer<Catalog>[]
  readonly onSnapshot?: () => void
}

/** The half of the module that only the server loads. */
export function openShop(options: ShopOptions): Content<typeof shop, keyof typeof publishers> {
  return createContent(shop, {
    source: jsonFile,
    inputs: { path: fileURLToPath(new URL('products.json', import.meta.url)) },
    transformers: [inStockOnly, byPrice, ...(options.transformers ?? [])],
    publishers,
    onSnapshot: options.onSnapshot,
  })
}
