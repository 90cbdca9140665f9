import fc from 'fast-check'
import { content, form, multipart, text } from 'tenonkit'
import { expect } from 'vitest'
import { z } from 'zod'
import { Router } from '../../src/server/entry/router.js'
import { oneRoute } from '../support/one-route.js'
import { fuzz, PROTOTYPE_KEYS, send, soup } from './fuzz.js'

/** Each sort of segment with the expression that it stands for, in order of precedence. */
const SEGMENTS = [
  ['a', 'a'],
  ['b', 'b'],
  ['{#}.json', '([^/]+)\\.json'],
  ['{#}.{#}', '([^/]+)\\.([^/]+?)'],
  [':#', '([^/]+)'],
  ['*#', '([^/].*)'],
]
const WILDCARD = SEGMENTS.length - 1

const templates = fc.uniqueArray(
  fc
    .array(fc.nat(WILDCARD), { minLength: 1, maxLength: 3 })
    .filter((sorts) => !sorts.slice(0, -1).includes(WILDCARD)),
  { selector: String, minLength: 1, maxLength: 8 },
)
const paths = fc.array(soup(['/a', '/b', '/', 'a', '.', '.json', '%2F'], 5), { minLength: 10 })

fuzz(
  'the router finds what a list of expressions in order of precedence finds',
  { runs: 300, inputs: [templates, paths] },
  (all, requested) => {
    const router = new Router()
    for (const sorts of all) {
      let count = 0
      const path = sorts.map((sort) => `/${SEGMENTS[sort][0]}`).join('')
      router.add(
        'GET',
        path.replace(/#/g, () => `p${count++}`),
        sorts,
      )
    }
    for (const path of requested) {
      const matches = all.toSorted().flatMap((sorts) => {
        const pattern = sorts.map((sort) => `/${SEGMENTS[sort][1]}`).join('')
        const match = new RegExp(`^${pattern}$`).exec(path.replace(/\/$/, ''))
        return match ? [[sorts, match.slice(1)]] : []
      })
      const captures = []
      expect([router.find('GET', path, captures), captures]).toEqual(matches[0] ?? [undefined, []])
    }
  },
)

const routes = ['/:a/:b?', '/{a}-{b}.json', '/a/*b'].map((path) => oneRoute({ path }))

fuzz(
  'no path reaches a handler with a segment that leads upwards',
  {
    runs: 500,
    inputs: [
      fc.nat(routes.length - 1),
      soup(
        ['/', 'a', 'a/', '-', '.', '.json', '%', '%2e', '%2F', '%FF', '%00', ...PROTOTYPE_KEYS],
        6,
      ),
    ],
  },
  async (at, path) => {
    const { params = {} } = await send(routes[at], { path: `/${path}` })
    expect(Object.values(params)).not.toContain('..')
    if (at === 2) expect(params.b?.split('/') ?? []).not.toContain('..')
  },
)

const Fields = z.looseObject({})
const negotiating = oneRoute(
  {
    body: content({
      'application/json': Fields,
      'application/x-www-form-urlencoded': form(Fields),
      'multipart/form-data': multipart(Fields),
      'text/*': text(),
    }),
    responses: { 200: content({ 'text/a': text(), 'text/*': text() }) },
  },
  () => ({ status: 200, body: '' }),
)
const mediaTypes = fc
  .array(
    fc.tuple(
      fc.constantFrom(
        'application/json',
        'multipart/form-data',
        'text/a',
        'text/*',
        '*/*',
        'a+json',
        '',
      ),
      soup(
        [
          ...[';', '; charset=', ';q=', ';boundary=', '"', '\\', '=', ' ', '\t', '\xff', '*', '/'],
          ...['0', '.5', '1e9', 'b', 'utf-16', 'latin1', 'replacement', ...PROTOTYPE_KEYS],
        ],
        5,
      ),
    ),
    { minLength: 1, maxLength: 2 },
  )
  .map((entries) => entries.map((entry) => entry.join('')).join())

fuzz(
  'any Accept and Content-Type are honoured or refused',
  { runs: 600, inputs: [mediaTypes, mediaTypes, fc.constantFrom('{}', '--b--', 'é', '')] },
  async (accept, type, body) => {
    const { status } = await send(negotiating, { headers: { accept, 'content-type': type }, body })
    expect([200, 400, 406, 415]).toContain(status)
  },
)
