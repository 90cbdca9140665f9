import { METHODS } from '../contract/route.js'

/** Returns `undefined` for an unknown method, so that clients cannot create new label values. */
export const knownMethod = (method: string): string | undefined =>
  METHODS.find((known) => known === method)
