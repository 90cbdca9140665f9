export type { PathMethods, ValidatorMethods } from './built-in.js'
export { paths, validators } from './built-in.js'
export type { ContractPlugin, RouteMethods, RouteOf, WithMethods } from './contract-plugin.js'
export { contractPlugin, withPlugins } from './contract-plugin.js'
