export type { ConfigOf, ContentModule, Template } from '../content-module.js'
export { contentModule } from '../content-module.js'
export type { Registry } from '../registry.js'
export { createRegistry } from '../registry.js'
