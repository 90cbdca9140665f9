import { defineConfig } from 'tenonkit/config'

export default defineConfig({
  overlays: ['overlays/audit.yaml'],
  outputs: {
    contract: '{module}/generated',
    service: '{module}/generated/service.ts',
    deps: { path: '{module}/generated/deps', when: 'hasDependencies' },
    openapi: '{module}/generated/openapi.json',
    manifest: '{module}/generated/manifest.json',
    published: { path: 'api/generated/{module}.yaml', when: 'hasPublished' },
    routes: { template: 'templates/routes.md.hbs', path: '{module}/generated/routes.md' },
  },
  modules: {
    catalog: { source: 'catalog/openapi.yaml', server: 'app.ts' },
    orders: {
      source: 'orders/contract.ts',
      server: 'app.ts',
      dependsOn: ['catalog.products.get'],
    },
    shipping: {
      source: 'shipping/contract.ts',
      server: 'app.ts',
      dependsOn: ['orders.orders.get'],
    },
  },
  check: {
    allowed: ['catalog', 'orders', 'shipping', '*.ts', '*.md'],
    protected: ['tenon.config.ts', 'overlays', 'templates', 'scripts'],
    commands: { 'no-leftovers': 'node scripts/no-leftovers.mjs' },
  },
})
