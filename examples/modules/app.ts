import { defineContract } from 'tenonkit'
import { inProcess } from 'tenonkit/client'
import { createServer, type Server } from 'tenonkit/server'
import catalog from './catalog/generated/contract.js'
import { createCatalog } from './catalog/module.js'
import orders from './orders/generated/contract.js'
import { createDeps as depsOfOrders } from './orders/generated/deps/index.js'
import { createOrders } from './orders/module.js'
import { credentials, platform, type Settings } from './platform.js'
import shipping from './shipping/generated/contract.js'
import { createDeps as depsOfShipping } from './shipping/generated/deps/index.js'
import { createShipping } from './shipping/module.js'

export const shop = defineContract({
  info: { title: 'Shop', version: '1.0.0' },
  routes: { catalog, orders, shipping },
})

/** All three modules in one server. `tenon check` calls this without settings. */
export default function createApp(
  settings: Settings = { token: crypto.randomUUID(), onAudit: console.log },
): Server<typeof shop> {
  const here = inProcess(() => server, credentials(settings))
  const server: Server<typeof shop> = createServer(shop, {
    ...platform(settings),
    handlers: {
      catalog: createCatalog(),
      orders: createOrders(depsOfOrders({ catalog: here })),
      shipping: createShipping(depsOfShipping({ orders: here })),
    },
  })
  return server
}
