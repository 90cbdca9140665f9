import { z } from 'zod'

// The pages' Content-Security-Policy forbids eval, which Zod would try.
if ('document' in globalThis) z.config({ jitless: true })

export const Product = z.object({
  slug: z.string().regex(/^[a-z0-9-]+$/),
  name: z.string().min(1),
  description: z.string(),
  cents: z.int().nonnegative(),
  inStock: z.boolean(),
  updated: z.iso.datetime(),
})

export const Catalog = z.object({ name: z.string(), products: z.array(Product) })

export const Config = z.object({
  currency: z.string().length(3).default('EUR'),
  showPrices: z.boolean().default(true),
})

export type Product = z.output<typeof Product>
export type Catalog = z.output<typeof Catalog>
export type Config = z.output<typeof Config>
