import { checkOptionNames } from '../../common/error.js'
import { POLICIES, TAG_PARAM } from '../policies/policies.js'
import type { Route } from '../route.js'

/** Says what is wrong with a route's policies, if anything. `params` are those of its path. */
export function policyFault(route: Route, params: readonly string[]): string | undefined {
  if (POLICIES.every((name) => route[name] === undefined)) return undefined
  function optionsOf<T>(name: string, given: T | boolean | undefined, known: string[]): Partial<T> {
    if (!given || typeof given !== 'object') return {}
    checkOptionNames(`"${name}" of route "${route.name}"`, given, known)
    return given
  }
  const { rateLimit, invalidates, timeoutMs, sunset, deprecatedSince } = route
  const rate = optionsOf('rateLimit', rateLimit, ['limit', 'windowMs', 'key', 'bucket'])
  const replay = optionsOf('idempotent', route.idempotent, ['required', 'ttlMs'])
  const cache = optionsOf('cache', route.cache, ['ttlMs', 'tags', 'shared', 'vary', 'maxAgeMs'])

  const isTags = (tags: unknown): boolean =>
    isList(tags) &&
    tags.every((tag) =>
      [...tag.matchAll(TAG_PARAM)].every(([, name]) => params.includes(`${name}`)),
    )
  const whole = [isWhole, 'a whole number, 1 or more'] as const
  const date = [isDate, "an ISO date, such as '2030-01-31'"] as const
  const tags = [isTags, 'a list of tags, with only path parameters in braces'] as const
  const switched = [isSwitch, 'true, false or an object of options'] as const
  const rules: [string, unknown, (value: unknown) => boolean, string][] = [
    ['idempotent', route.idempotent, ...switched],
    ['cache', route.cache, ...switched],
    ['rateLimit.limit', rateLimit && (rate.limit ?? null), ...whole],
    ['rateLimit.windowMs', rateLimit && (rate.windowMs ?? null), ...whole],
    ['rateLimit.key', rate.key, (key) => typeof key === 'function', 'a function'],
    ['idempotent.ttlMs', replay.ttlMs, ...whole],
    // Tags and sharing say something only about replies that the server keeps.
    ['cache.ttlMs', cache.ttlMs ?? ((cache.tags || cache.shared) && null), ...whole],
    ['cache.maxAgeMs', cache.maxAgeMs, ...whole],
    ['cache.tags', cache.tags, ...tags],
    ['cache.vary', cache.vary, isList, 'a list of header names'],
    ['cache.shared', cache.shared, (shared) => shared === true, 'true or false'],
    ['invalidates', invalidates, ...tags],
    // A timer that is set for longer fires at once.
    [
      'timeoutMs',
      timeoutMs,
      (ms) => isWhole(ms) && ms < 2 ** 31,
      'a whole number from 1 to 2 ** 31 - 1',
    ],
    ['sunset', sunset, ...date],
    ['deprecatedSince', deprecatedSince, ...date],
  ]
  for (const [name, value, isGood, wanted] of rules) {
    if (value !== undefined && value !== false && !isGood(value))
      return `needs ${name} as ${wanted}.`
  }

  if (Date.parse(`${sunset}`) < Date.parse(`${deprecatedSince}`)) {
    return 'has a sunset before deprecatedSince. Swap them.'
  }
  if (route.cache && route.method !== 'GET') return 'has a cache, which only a GET can. Remove it.'
  if (invalidates && route.method === 'GET')
    return 'only reads. Put "invalidates" where the write is.'
  if (route.idempotent && route.body?.media.some((media) => media.stream)) {
    return 'streams its body, so a repeat cannot be compared with it. Write idempotent: false.'
  }
  return undefined
}

const isWhole = (value: unknown): value is number =>
  Number.isSafeInteger(value) && Number(value) > 0

const isDate = (value: unknown): boolean =>
  /^\d{4}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/.test(`${value}`) &&
  !Number.isNaN(Date.parse(`${value}`))

const isList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string')

const isSwitch = (value: unknown): boolean => value === true || typeof value === 'object'
