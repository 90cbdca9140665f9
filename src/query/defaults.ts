import { ApiError } from '../wire/call/api-error.js'
import { isPassing } from '../wire/stream/reconnect.js'
import { deserializeData, isPlain, mapPlain, serializeData } from './hydration.js'

const RETRIES = 3

/** The `defaultOptions` of a `QueryClient`, on the server and in the browser alike. */
export const queryDefaults = {
  queries: {
    /** With TanStack's 0, what the server rendered would be fetched again at once. */
    staleTime: 30_000,
    /** A 404 or a refused input would be the same at the next attempt. A server renders without. */
    retry: (failures: number, error: unknown): boolean =>
      typeof window !== 'undefined' && failures < RETRIES && mayPass(error),
    structuralSharing: keepEqual,
  },
  dehydrate: { serializeData },
  hydrate: { deserializeData },
} as const

/** Whether a failure may be gone at the next attempt. */
export function mayPass(error: unknown): boolean {
  if (!(error instanceof ApiError)) return true
  return error.kind === 'network' || (error.kind !== 'request' && isPassing(error.status))
}

/** Keeps the identity of what has not changed. TanStack's own takes any two Dates for different. */
function keepEqual(before: unknown, after: unknown): unknown {
  if (before instanceof Date && after instanceof Date) {
    return before.getTime() === after.getTime() ? before : after
  }
  if (before === after || !isPlain(before) || !isPlain(after)) return after
  if (Array.isArray(before) !== Array.isArray(after)) return after
  const own = (key: string): unknown => (Object.hasOwn(before, key) ? before[key] : undefined)
  const merged = mapPlain(after, (inner, key) => keepEqual(own(key), inner))
  const entries = Object.entries(merged)
  const isSame =
    entries.length === Object.keys(before).length &&
    entries.every(([key, inner]) => Object.hasOwn(before, key) && inner === before[key])
  return isSame ? before : merged
}
