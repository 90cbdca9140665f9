import { createRegistry } from 'tenonkit/content/client'
import { shop } from './shop/module.js'

const registry = createRegistry([shop])

// The server and the browser both take them from here, so that they render alike.
export const layouts = {
  home: registry.template('shop', 'front'),
  sheet: registry.template('shop', 'sheet'),
  product: registry.template('shop', 'sale'),
}
