export type { AccountRoutes, AccountRoutesOptions } from './account-routes.js'
export { accountRoutes } from './account-routes.js'
export type { AccountView } from './fields.js'
