import { expect, test } from 'vitest'
import { documentOf, object, ok } from '../../../tests/support/governance.js'
import { describe } from '../description.js'
import { formatSync, sync } from './index.js'

const text = { type: 'string' }
const get = (properties, more) => ({
  get: { responses: ok(object(properties, Object.keys(properties))), ...more },
})
const components = { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } }
const api = (paths) => describe({ document: documentOf(paths, { components }) })

test('tells what matches, what is missing, and what differs in shape or auth', () => {
  const consumer = api({
    '/a': get({ id: text }, { operationId: 'mine' }),
    '/b': get({ id: text }),
    '/c': get({}),
    '/gone': get({}),
  })
  const provider = api({
    '/a': get({ id: text, more: text }, { operationId: 'theirs' }),
    '/b': get({ id: { type: 'integer' } }),
    '/c': get({}, { security: [{ key: [] }] }),
    '/unused': get({}),
  })
  const report = sync(consumer, provider)
  expect(report).toMatchObject({
    summary: { match: 1, missing: 1, differs: 2 },
    operations: [
      { operation: 'GET /a', status: 'match', findings: [] },
      { operation: 'GET /b', status: 'differs', differsIn: ['shape'] },
      { operation: 'GET /c', status: 'differs', differsIn: ['auth'] },
      { operation: 'GET /gone', status: 'missing' },
    ],
  })
  expect(formatSync(report)).toMatch(
    /differs +GET \/b \(shape\)\n.*\n.*valid for the provider only: 200 \{"id":\d+\}/,
  )
})
