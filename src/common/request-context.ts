import { AsyncLocalStorage } from 'node:async_hooks'

/** The id of the request that the current code runs for. `requestLog` sets it. */
export const requestIds = /* @__PURE__ */ new AsyncLocalStorage<string>()
