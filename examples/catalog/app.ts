import { publish } from 'tenonkit/content'
import { mcp } from 'tenonkit/mcp'
import { type Call, createServer, type Server, securityHeaders } from 'tenonkit/server'
import { views } from 'tenonkit/views'
import { page } from 'tenonkit/views/client'
import { renderReact } from 'tenonkit/views/react'
import contract from './contract.js'
import { layouts } from './layouts.js'
import { openShop, type ShopOptions } from './shop/content.js'
import { productJsonLd } from './shop/publishers.js'
import type { Product } from './shop/schema.js'

type ProductCall = Pick<Call<typeof contract.routes.pages.product>, 'params' | 'fail'>

export interface Catalog {
  readonly server: Server<typeof contract>
  readonly shop: ReturnType<typeof openShop>
}

/** Every handler reads the shop's one snapshot, so pages, feeds and tools cannot disagree. */
export function createApp(script: string, transformers?: ShopOptions['transformers']): Catalog {
  const shop = openShop({ transformers, onSnapshot: () => site.revalidate() })
  const products = async (): Promise<Product[]> => (await shop.snapshot()).data.products

  async function productOf({ params, fail }: ProductCall): Promise<Product> {
    const product = (await products()).find(({ slug }) => slug === params.slug)
    if (!product) throw fail('PRODUCT_NOT_FOUND')
    return product
  }

  const site = views({
    render: renderReact,
    scripts: ['/browser.js'],
    staticFiles: ['/browser.js', '/catalog.jsonld', '/feed.xml', '/sitemap.xml'],
    pages: [
      page(contract, 'pages.home', { ...layouts.home, mode: 'static', revalidateMs: 5000 }),
      page(contract, 'pages.sheet', {
        ...layouts.sheet,
        mode: 'static',
        revalidateMs: 5000,
        staticPaths: async () => (await products()).map(({ slug }) => ({ params: { slug } })),
        head: ({ data }) => ({ title: data.name, description: data.description }),
      }),
      page(contract, 'pages.product', {
        ...layouts.product,
        head: async (props) => ({
          title: props.data.name,
          jsonLd: (await publish(productJsonLd, props)).text,
        }),
      }),
    ],
  })

  const server = createServer(contract, {
    plugins: [securityHeaders(), site, mcp()],
    handlers: {
      pages: {
        home: async () => ({ status: 200, body: (await shop.snapshot()).data }),
        product: async (call) => ({ status: 200, body: await productOf(call) }),
        sheet: async (call) => ({ status: 200, body: await productOf(call) }),
      },
      products: {
        async search({ query }) {
          const word = query.word.toLowerCase()
          const found = (await products()).filter(({ name }) => name.toLowerCase().includes(word))
          return { status: 200, body: { products: found } }
        },
        async quote(call) {
          const { cents } = await productOf(call)
          return { status: 200, body: { cents: cents * call.query.count } }
        },
      },
      files: {
        jsonLd: shop.handler('jsonLd'),
        feed: shop.handler('feed'),
        sitemap: shop.handler('sitemap'),
        script: () => ({ status: 200, body: script }),
      },
    },
  })
  return { server, shop }
}
