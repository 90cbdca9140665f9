import { createServer } from 'tenonkit/server'
import catalog from './catalog/generated/contract.js'
import { createCatalog } from './catalog/module.js'
import orders from './orders/generated/contract.js'
import { createDeps as depsOfOrders } from './orders/generated/deps/index.js'
import { createOrders } from './orders/module.js'
import { credentials, platform, type Settings } from './platform.js'
import shipping from './shipping/generated/contract.js'
import { createDeps as depsOfShipping } from './shipping/generated/deps/index.js'
import { createShipping } from './shipping/module.js'

// The same modules, each in a server of its own. Only the links differ from those of app.ts.

export function catalogServer(settings: Settings) {
  return createServer(catalog, { ...platform(settings), handlers: createCatalog() })
}

export function ordersServer(settings: Settings, catalogUrl: string) {
  const deps = depsOfOrders({ catalog: { baseUrl: catalogUrl, ...credentials(settings) } })
  return createServer(orders, { ...platform(settings), handlers: createOrders(deps) })
}

export function shippingServer(settings: Settings, ordersUrl: string) {
  const deps = depsOfShipping({ orders: { baseUrl: ordersUrl, ...credentials(settings) } })
  return createServer(shipping, { ...platform(settings), handlers: createShipping(deps) })
}
