import { TAG_PARAM } from './policies.js'

/** A test of an option's value, and what it expects in words. */
type Rule = readonly [test: (value: unknown) => boolean, expected: string]

/** Returns an error message, unless the value passes the rule or is `undefined` or `false`. */
export function needs(name: string, value: unknown, [test, expected]: Rule): string | undefined {
  const passes = value === undefined || value === false || test(value)
  return passes ? undefined : `needs ${name} as ${expected}.`
}

export const isWhole = (value: unknown): value is number =>
  Number.isSafeInteger(value) && Number(value) > 0

export const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string')

export const WHOLE: Rule = [isWhole, 'a whole number, 1 or more']

export const SWITCH: Rule = [
  (value) => value === true || typeof value === 'object',
  'true, false or an object of options',
]

export const DATE: Rule = [
  (value) =>
    /^\d{4}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/.test(`${value}`) &&
    !Number.isNaN(Date.parse(`${value}`)),
  "an ISO date, such as '2030-01-31'",
]

export const tagsWith = (pathParams: readonly string[]): Rule => [
  (tags) =>
    isTextList(tags) &&
    tags.every((tag) =>
      [...tag.matchAll(TAG_PARAM)].every(([, name]) => pathParams.includes(`${name}`)),
    ),
  'a list of tags, with only path parameters in braces',
]
