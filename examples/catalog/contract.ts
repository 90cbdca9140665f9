import { defineContract, group, route, text, view } from 'tenonkit'
import { z } from 'zod'
import { Catalog, Product } from './shop/schema.js'

const params = Product.pick({ slug: true })
const errors = { PRODUCT_NOT_FOUND: { status: 404 } } as const
const slug = { slug: 'string' } as const

const file = <Path extends string>(path: Path, mediaType: string) =>
  route({ method: 'GET', path, responses: { 200: text(mediaType) } })

export default defineContract({
  info: { title: 'Catalog', version: '1.0.0', description: 'The products of a small cider shop.' },
  routes: {
    pages: {
      home: view({
        path: '/',
        data: Catalog,
        screen: { id: 'SCR-1', links: { product: 'pages.product', sheet: 'pages.sheet' } },
      }),
      product: view({
        path: '/products/:slug',
        params,
        data: Product,
        errors,
        screen: {
          id: 'SCR-2',
          event: { name: 'product_viewed', params: slug },
          links: { home: { to: 'pages.home', event: 'back_to_shop' } },
          actions: { quote: { to: 'products.quote', event: { name: 'quoted', params: slug } } },
          interactions: { addOne: { event: { name: 'counted', params: { count: 'integer' } } } },
        },
      }),
      sheet: view({
        path: '/sheets/:slug',
        params,
        data: Product,
        errors,
        screen: { id: 'SCR-3', links: { home: 'pages.home' } },
      }),
    },
    products: group(
      { prefix: '/api/products', mcp: true },
      {
        search: route({
          method: 'GET',
          path: '/',
          summary: 'Find products by a word in their name',
          query: z.object({ word: z.string().default('') }),
          responses: { 200: z.object({ products: z.array(Product) }) },
        }),
        quote: route({
          method: 'GET',
          path: '/:slug/quote',
          summary: 'Give the price of some bottles of a product',
          params,
          query: z.object({ count: z.int().min(1).max(999) }),
          responses: { 200: z.object({ cents: z.int() }) },
          errors,
        }),
      },
    ),
    files: {
      jsonLd: file('/catalog.jsonld', 'application/ld+json'),
      feed: file('/feed.xml', 'application/atom+xml'),
      sitemap: file('/sitemap.xml', 'application/xml'),
      script: file('/browser.js', 'text/javascript'),
    },
  },
})
