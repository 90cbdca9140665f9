import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { listRoutes } from 'tenonkit'
import { createMock, verify } from 'tenonkit/testing'
import { expect, test } from 'vitest'
import { loadSource } from '../../src/sources/load-source.js'
import { root } from '../support/repository.js'

const APIS = join(root, '../shared/corpus/apis')
const apis = JSON.parse(readFileSync(join(APIS, 'index.json'), 'utf8'))

/** Enough for a valid call, a check of auth and a probe or two. More finds more, and takes longer. */
const REQUESTS_EACH = Number(process.env.REQUESTS_EACH ?? 4)

/** These ask for a body that is both a string and an integer. */
const IMPOSSIBLE = {
  'readme-examples/3.1/schema-types.json': ['PUT', 'PATCH'].map(
    (method) =>
      `${method} /anything/quirks/polymorphism: no valid request could be made: ` +
      'no value was found that the schema of the body allows',
  ),
}

test.each(apis.map(({ entry }) => entry))('%s passes against its own mock', async (entry) => {
  const contract = await loadSource(join(APIS, entry), { onWarnings() {} })
  const maxRequests = 1 + REQUESTS_EACH * listRoutes(contract.routes).length
  const options = { write: true, maxRequests, timeoutMs: 120_000, maxTimeMs: 3_600_000 }
  const { operations } = await verify(createMock(contract), options)
  const uncovered = operations
    .filter(({ outcome }) => outcome !== 'covered')
    .map(({ method, path, reason }) => `${method} ${path}: ${reason}`)
  expect(uncovered).toEqual(IMPOSSIBLE[entry] ?? [])
})
