import type { QueryKey } from '@tanstack/query-core'
import { TenonError } from '../common/error.js'
import type { SecuritySchemes } from '../contract/auth.js'
import type { RequestValues } from '../wire/call/write-request.js'
import { definedEntries, isAsyncIterable, isBytes } from '../wire/value-kinds.js'

// A key is the API's name, the route's names, its input and, unless it is a plain query, its kind:
// ['Shop', 'users', 'list', { query: { role: 'admin' } }, 'infinite']. Each prefix is a filter.

const KINDS = ['infinite', 'stream', 'user'] as const

/** The kind of a query whose data is not a single response. */
type QueryKind = (typeof KINDS)[number]

/** A route's key prefix, and the security schemes that identify credentials. */
export interface KeyBase {
  readonly prefix: readonly string[]
  readonly security: SecuritySchemes
}

/** Conventional credential names. A generated client has no schemes, so it relies on these. */
const CREDENTIALS = {
  header:
    /(^|[-_])(authorization|auth|cookie|jwt|password|secret|session|signature|[cx]srf|(api|access|subscription)[-_]?key|(?<!(page|next|continuation)[-_])token)($|[-_])/i,
  query: /^(access_?token|api[-_]?key)$/i,
}

/** The query key of a call. Any symbol counts as `skipToken`: each copy of TanStack has its own. */
export function keyOf(
  base: KeyBase,
  input: RequestValues | symbol = {},
  kind?: QueryKind,
): QueryKey {
  // A skipped query must not show what was fetched with no input.
  const parts = typeof input === 'symbol' ? { skipped: true } : keyedParts(base, input)
  if (kind) return [...base.prefix, parts, kind]
  return Object.keys(parts).length > 0 ? [...base.prefix, parts] : [...base.prefix]
}

/** The kind at the end of a key. The object before it distinguishes it from a route name. */
export function kindOf(key: QueryKey): QueryKind | undefined {
  return typeof key.at(-2) === 'object' ? KINDS.find((kind) => kind === key.at(-1)) : undefined
}

function keyedParts({ prefix, security }: KeyBase, input: RequestValues): object {
  const isCredential = (place: keyof typeof CREDENTIALS, name: string): boolean =>
    CREDENTIALS[place].test(name) ||
    Object.values(security).some(
      (scheme) =>
        scheme.type === 'apiKey' &&
        scheme.in === place &&
        scheme.name.toLowerCase() === name.toLowerCase(),
    )
  const headers = definedEntries(input.headers).map(([name, value]): [string, unknown] => [
    name.toLowerCase(),
    value,
  ])
  const parts = {
    params: unlessEmpty(definedEntries(input.params)),
    query: unlessEmpty(
      definedEntries(input.query).filter(([name]) => !isCredential('query', name)),
    ),
    headers: unlessEmpty(headers.filter(([name]) => !isCredential('header', name))),
    body: input.body,
    contentType: input.contentType,
  }
  return JSON.parse(keyText(parts, prefix.slice(1).join('.')))
}

const unlessEmpty = (entries: [string, unknown][]): object | undefined =>
  entries.length > 0 ? Object.fromEntries(entries) : undefined

/** JSON that keeps distinct values distinct. Invalid input is left for the call to reject. */
export function keyText(value: unknown, owner: string): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, name, inner: unknown) {
    if (isBytes(inner) || isAsyncIterable(inner) || inner instanceof Map || inner instanceof Set) {
      const message = `"${name}" of ${owner} is bytes, a stream, a Map or a Set, which no query key can hold. Use mutationOptions().`
      throw new TenonError('UNKEYABLE_INPUT', message)
    }
    const isLost =
      typeof inner === 'number' ? !Number.isFinite(inner) : inner === null && this[name]
    return isLost || typeof inner === 'bigint' ? String(this[name]) : inner
  })
}
