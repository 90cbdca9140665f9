import { buildPath } from 'tenonkit'
import { atomFeed, type JsonLdNode, jsonLd, sitemap } from 'tenonkit/content'
import contract from '../contract.js'
import type { Catalog, Config, Product } from './schema.js'

/** Where the shop is to be found. Feeds and indexers need whole addresses. */
const SITE = 'https://cider.example'

const urlOf = ({ slug }: Product): string =>
  SITE + buildPath(contract.routes.pages.sheet, { params: { slug } })

const productNode = (product: Product, { currency }: Config): JsonLdNode => ({
  '@type': 'Product',
  url: urlOf(product),
  name: product.name,
  description: product.description,
  offers: { '@type': 'Offer', price: (product.cents / 100).toFixed(2), priceCurrency: currency },
})

/** For the head of a product's page. */
export const productJsonLd = jsonLd({ requires: ['description'], build: productNode })

export const publishers = {
  jsonLd: jsonLd<Catalog, Config>({
    requires: [{ field: 'products[].description', coverage: 0.9 }],
    build: ({ products }, config) => products.map((product) => productNode(product, config)),
  }),
  feed: atomFeed<Catalog>({
    requires: ['name', 'products[].updated'],
    build: ({ name, products }) => ({
      url: SITE,
      title: name,
      author: name,
      entries: products.map((product) => ({
        url: urlOf(product),
        title: product.name,
        summary: product.description,
        updated: product.updated,
      })),
    }),
  }),
  sitemap: sitemap<Catalog>({
    build: ({ products }) => [
      { url: SITE },
      ...products.map((product) => ({ url: urlOf(product), updated: product.updated })),
    ],
  }),
}
