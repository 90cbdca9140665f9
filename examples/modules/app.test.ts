import { readFileSync } from 'node:fs'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { createClient, inProcess, unwrap } from 'tenonkit/client'
import { serve } from 'tenonkit/node'
import { expect, onTestFinished, test } from 'vitest'
import manifestSchema from '../../schemas/manifest.json' with { type: 'json' }
import { catalogServer, ordersServer, shippingServer } from './apart.js'
import createApp, { shop } from './app.js'
import { createDeps } from './orders/generated/deps/index.js'
import { credentials } from './platform.js'

const token = 'a-token-that-is-long-enough-for-a-service'
const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8')

function together(settings) {
  return createClient(shop, inProcess(createApp(settings), credentials(settings)))
}

async function apart(settings) {
  const clients = {}
  let url: string
  const servers = { catalog: catalogServer, orders: ordersServer, shipping: shippingServer }
  for (const [name, create] of Object.entries(servers)) {
    const server = create(settings, url)
    const running = await serve(server, { port: 0, hostname: '127.0.0.1' })
    onTestFinished(() => running.close())
    url = running.url
    clients[name] = createClient(server.contract, { baseUrl: url, ...credentials(settings) })
  }
  return clients
}

test.each([together, apart])('the modules call each other when they run $name', async (start) => {
  const audit = []
  const { catalog, orders, shipping } = await start({ token, onAudit: (line) => audit.push(line) })
  await catalog.products.add({ body: { id: 'saw', costCents: 1000 } })
  const order = await unwrap(orders.orders.place({ body: { productId: 'saw', quantity: 25 } }))
  const shipment = await unwrap(shipping.ship({ body: { orderId: order.id } }))
  expect(order.totalCents).toBe(37_500)
  expect(shipment).toEqual({ parcels: 3, dueAt: new Date(order.placedAt.getTime() + 172_800_000) })
  expect(audit).toEqual([
    'shop POST /products 204',
    'shop POST /orders 201',
    'shop POST /shipments 201',
  ])

  const unknown = await orders.orders.place({ body: { productId: 'axe', quantity: 1 } })
  expect(unknown.body.code).toBe('UNKNOWN_PRODUCT')
})

test('deps hold only what was declared, and in-process calls are authenticated too', async () => {
  const { catalog } = createDeps({ catalog: inProcess(createApp()) })
  expect(Object.keys(catalog.products)).toEqual(['get'])
  expect((await catalog.products.get({ params: { id: 'saw' } })).status).toBe(401)
})

test.each(['orders/generated/deps/catalog/types.ts', 'api/generated/catalog.yaml'])(
  '%s says nothing of what is internal',
  (path) => {
    expect(read(path)).toContain('priceCents')
    expect(read(path)).not.toContain('costCents')
  },
)

test.each(['catalog', 'orders', 'shipping'])('the manifest of %s fits its schema', (name) => {
  const fits = new Ajv2020().compile(manifestSchema)
  const manifest = JSON.parse(read(`${name}/generated/manifest.json`))
  expect(fits(manifest)).toBe(true)
  expect(fits({ ...manifest, routes: [{ name: 'bare' }] })).toBe(false)
})
