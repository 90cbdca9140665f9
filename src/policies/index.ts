export type { PoliciesOptions, PoliciesPlugin } from './policies.js'
export { policies } from './policies.js'
