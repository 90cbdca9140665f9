import { defineConfig } from 'tenonkit/config'
import { createServer } from 'tenonkit/server'
import { expectTypeOf, test } from 'vitest'
import orders from '../../../examples/modules/orders/generated/contract.js'
import type { Deps } from '../../../examples/modules/orders/generated/deps/index.js'
import type { Implementation } from '../../../examples/modules/orders/generated/service.js'

test('a dependency must name a module', () => {
  defineConfig({
    modules: {
      users: { source: 'users.yaml' },
      billing: { source: 'billing.ts', dependsOn: ['users.get'] },
      // @ts-expect-error: there is no module "user".
      mail: { source: 'mail.ts', dependsOn: ['user.get'] },
    },
  })
})

test('a condition is a known fact, or a function of the context', () => {
  defineConfig({
    modules: {},
    outputs: {
      docs: { path: 'site', when: ({ operations }) => operations.length > 0 },
      // @ts-expect-error: it is "hasPublished".
      published: { path: 'api.json', when: 'published' },
    },
  })
})

test('deps have only the declared operations', () => {
  expectTypeOf<keyof Deps>().toEqualTypeOf<'catalog'>()
  expectTypeOf<keyof Deps['catalog']['products']>().toEqualTypeOf<'get'>()
})

test('an implementation has middleware typed by its routes, and a server takes it', () => {
  const implementation: Implementation = {
    handlers: {} as Implementation['handlers'],
    middleware: {
      audit({ body }, next) {
        expectTypeOf(body.quantity).toEqualTypeOf<number>()
        return next()
      },
    },
  }
  createServer(orders, { authenticate: { token: (id) => ({ id }) }, ...implementation })
  const demanding = {} as Implementation<{ db: string }>['middleware']
  createServer(orders, {
    authenticate: { token: (id) => ({ id }) },
    ...implementation,
    // @ts-expect-error: this server has no `db`.
    middleware: demanding,
  })
})
