import { isObject, member, typeOf } from '../../common/json.js'
import type { Path } from '../../schema/run.js'
import type { Reply } from '../verify/send/transport.js'
import type { Matcher, PactResponse, Rule, Rules } from './model.js'

/** How a reply differs from what a consumer expects, by Pact's rules. Extra fields are allowed. */
export function mismatches(expected: PactResponse, reply: Reply): string[] {
  const { status, headers = {}, body, matchingRules = {} } = expected
  if (reply.status !== status && !isInClass(reply.status, matchingRules.status))
    return [`The status is ${reply.status}, not ${status}.`]
  const ofHeaders = Object.entries(headers).flatMap(([name, value]) => {
    const actual = reply.headers.get(name)
    if (actual === null) return [`The header ${name} is missing.`]
    const rule = matchingRules.header?.[name]
    if (name === 'content-type' && !rule) {
      return isSameType(value, actual) ? [] : [`The header ${name} is "${actual}", not "${value}".`]
    }
    const plain = (text: string): string => text.replace(/([,;]) +/g, '$1')
    const reason = rule ? failure(rule, value, actual) : failure(EQUAL, plain(value), plain(actual))
    return reason ? [`The header ${name} ${reason}.`] : []
  })
  if (body === undefined || body === null || body instanceof Uint8Array) return ofHeaders
  const actual =
    typeof body === 'string' && typeof reply.json !== 'string' ? reply.text : reply.json
  return [...ofHeaders, ...differences(body, actual, { path: [], rules: matchingRules.body ?? {} })]
}

/** The classes of version 4's `statusCode` matcher. */
const STATUS_CLASSES: Readonly<Record<string, RegExp>> = {
  info: /^1/,
  success: /^2/,
  redirect: /^3/,
  clientError: /^4/,
  serverError: /^5/,
  nonError: /^[123]/,
  error: /^[45]/,
}

function isInClass(status: number, rule: Rule | undefined): boolean {
  return (rule?.matchers ?? []).some((matcher) => {
    const wanted = member(matcher, 'status')
    if (Array.isArray(wanted)) return wanted.includes(status)
    return (member(STATUS_CLASSES, `${wanted}`) as RegExp | undefined)?.test(`${status}`)
  })
}

/** A reply's media type may have more parameters than are expected, in any order and letter case. */
function isSameType(expected: string, actual: string): boolean {
  const [wanted = [], given = []] = [expected, actual].map((text) =>
    text.toLowerCase().replace(/[\s"]/g, '').split(';').filter(Boolean),
  )
  return wanted.every((piece) => given.includes(piece))
}

const EQUAL: Rule = { matchers: [{ match: 'equality' }] }

interface Place {
  readonly path: Path
  readonly rules: Rules
}

function differences(expected: unknown, actual: unknown, { path, rules }: Place): string[] {
  const name = `body${path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)).join('')}`
  if (actual === undefined) return [`${name} is missing.`]
  const { rule, isOwn } = ruleAt(path, rules)
  const within = (key: string | number, model: unknown): string[] =>
    differences(model, member(actual, `${key}`), { path: [...path, key], rules })
  const isContainer = typeof expected === 'object' && expected !== null
  // An inherited rule applies to the members, so it cannot excuse a container of the wrong type.
  if (isContainer && !isOwn && typeOf(expected) !== typeOf(actual))
    return [`${name} is ${JSON.stringify(actual)}, not an ${typeOf(expected)}.`]
  if (!isContainer || typeOf(expected) !== typeOf(actual)) {
    const reason = failure(rule, expected, actual)
    return reason ? [`${name} ${reason}.`] : []
  }

  const own = isOwn ? rule.matchers : []
  const unknown = own.find(
    ({ match }) => !/^(type|equality|values|notEmpty)$/.test(match) && !TESTS[match],
  )
  if (unknown) return [`${name} ${unsupported(unknown)}.`]
  const { length } = Object.keys(actual as object)
  const isOutOfBounds = ({ match, min = match === 'notEmpty' ? 1 : 0, max = length }: Matcher) =>
    length < min || length > max
  if (own.some(isOutOfBounds)) return [`${name} has ${length} items, which is too few or too many.`]
  if (isObject(expected)) {
    const isMap = own.some(({ match }) => match === 'values')
    const keys = Object.keys(isMap ? (actual as object) : expected)
    return keys.flatMap((key) =>
      within(key, member(expected, key) ?? (isMap ? Object.values(expected)[0] : null)),
    )
  }
  const models = expected as unknown[]
  const isExact = rule.matchers.every(({ match }) => match === 'equality')
  if (isExact && length !== models.length)
    return [`${name} has ${length} items, not ${models.length}.`]
  const count = models.length > 0 ? length : 0
  return Array.from({ length: count }, (_, at) =>
    within(at, models[at < models.length ? at : 0]),
  ).flat()
}

/** The rule for the longest part of a path, and of those the one with the fewest wildcards. */
function ruleAt(path: Path, rules: Rules): { rule: Rule; isOwn: boolean } {
  const ranked = Object.entries(rules).flatMap(([pattern, rule]) => {
    const keys = Array.from(
      pattern.matchAll(/\.([^.[]+)|\['(.*?)'\]|\[(\d+|\*)\]/g),
      (m) => m[1] ?? m[2] ?? m[3],
    )
    const fits =
      keys.length <= path.length && keys.every((key, at) => key === '*' || key === `${path[at]}`)
    const rank = 100 * keys.length - keys.filter((key) => key === '*').length
    return fits && rule.matchers.length > 0
      ? [{ rule, isOwn: keys.length === path.length, rank }]
      : []
  })
  return ranked.sort((a, b) => b.rank - a.rank)[0] ?? { rule: EQUAL, isOwn: false }
}

type Test = (actual: unknown, expected: unknown, matcher: Matcher) => boolean

const sameType: Test = (actual, expected) => typeOf(actual) === typeOf(expected)

/** A date matcher's format is a Java pattern, so the text is compared with the example's layout. */
const likeExample: Test = (actual, expected) => {
  const outline = (text: unknown): string =>
    `${text}`
      .replace(/\d+/g, '0')
      .replace(/(Z|[+-]0:0)$/, 'Z')
      .replace(/[a-z]{3,}/gi, 'a')
  return typeof actual === 'string' && outline(actual) === outline(expected)
}

const TESTS: Readonly<Record<string, Test>> = {
  equality: (actual, expected) => actual === expected,
  type: sameType,
  values: sameType,
  regex: (actual, _, { regex }) =>
    typeof actual !== 'object' && new RegExp(`^(?:${regex})$`).test(`${actual}`),
  include: (actual, _, { value }) => `${actual}`.includes(`${value}`),
  integer: (actual) => Number.isInteger(actual),
  decimal: (actual) => typeof actual === 'number',
  number: (actual) => typeof actual === 'number',
  boolean: (actual) => typeof actual === 'boolean',
  null: (actual) => actual === null,
  notEmpty: (actual, expected, matcher) => actual !== '' && sameType(actual, expected, matcher),
  date: likeExample,
  time: likeExample,
  datetime: likeExample,
  timestamp: likeExample,
}

const unsupported = ({ match }: Matcher): string =>
  `has the matcher "${match}", which only Pact's own verifier knows`

/** Why a value breaks a rule, if it does. What cannot be checked counts as broken. */
function failure(
  { matchers, combine }: Rule,
  expected: unknown,
  actual: unknown,
): string | undefined {
  const reasons = matchers.map((matcher) => {
    const { match, regex } = matcher
    if (!Object.hasOwn(TESTS, match)) return unsupported(matcher)
    try {
      if (TESTS[match]?.(actual, expected, matcher)) return undefined
    } catch {
      return `has the pattern ${regex}, which JavaScript cannot read`
    }
    const wanted = {
      equality: JSON.stringify(expected),
      type: `a ${typeOf(expected)}`,
      regex: `like ${regex}`,
    }[match]
    return `is ${JSON.stringify(actual)}, not ${wanted ?? `what the matcher "${match}" takes`}`
  })
  return combine === 'OR' && reasons.includes(undefined) ? undefined : reasons.find(Boolean)
}
