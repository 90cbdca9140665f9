import { contentModule } from 'tenonkit/content/client'
import { ageGate, type Teardown } from 'tenonkit/views/client'
import { Catalog, Config } from './schema.js'

/** Tells styles, and tests, that the page's buttons have begun to work. */
function markAsLive(root: HTMLElement): Teardown {
  root.toggleAttribute('data-live', true)
  return () => root.removeAttribute('data-live')
}

// The half of the module that browsers load. Its other half is content.ts.
export const shop = contentModule({
  id: 'shop',
  schema: Catalog,
  config: Config,
  views: {
    list: async () => (await import('./components.js')).List,
    details: async () => (await import('./components.js')).Details,
    quote: async () => (await import('./components.js')).Quote,
  },
  templates: {
    front: { views: ['list'] },
    sheet: { views: ['details'], config: { showPrices: false } },
    sale: { views: ['details', 'quote'], gates: [ageGate(18)], postProcessors: [markAsLive] },
  },
})
