import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect, inject, test } from 'vitest'
import { writeFiles } from '../support/temporary-folder.js'
import { CANARY, compile } from './programs.js'

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'QUERY']
const POLICIES = [
  '',
  'idempotent: true',
  'idempotent: { required: true }, timeoutMs: 5',
  'cache: { ttlMs: 5 }',
  'idempotent: false, cache: false, timeoutMs: false',
  'idempotent: true as boolean, cache: true as boolean',
]
const FORMATS = ['', 'errorFormat: t.errorFormat(z.string(), String)']

test('policies add the same results to a call as they did in the release', async () => {
  const routes = METHODS.flatMap((method) =>
    POLICIES.map(
      (own) => `t.route({ method: '${method}', path: '/', responses: { 204: null }, ${own} })`,
    ),
  )
  const tree = routes.map((route, at) => `r${at}: ${route}`).join(',\n')
  const contracts = FORMATS.flatMap((format) =>
    POLICIES.map(
      (inherited) => `t.defineContract({ routes, ${[format, inherited].filter(Boolean)} })`,
    ),
  )
  const api = (from: string) => `import * as t from '${from}'\nimport { z } from 'zod'
    const routes = { ${tree} }
    ${contracts.map((contract, at) => `const c${at} = ${contract}`).join('\n')}
    type Results<R> = { [Name in keyof R]: R[Name] extends t.Route<infer D, infer S> ? t.RouteResult<t.Route<D, S>> : 0 }
    export type All = [${contracts.map((_, at) => `Results<typeof c${at}.routes>`)}]`

  const folder = join(inject('project'), 'rewritten')
  cpSync(join(inject('release'), 'src'), join(folder, 'tests/released'), { recursive: true })
  writeFiles(folder, {
    'package.json': '{ "type": "module" }',
    'was.ts': api('./tests/released/index.js'),
    'now.ts': api('tenonkit'),
    'same.ts': `import type { All as Now } from './now.js'
      import type { All as Was } from './was.js'
      export const forth = (was: Was): Now => was
      export const back = (now: Now): Was => now
      // @ts-expect-error Inherited policies add results, so the samples do differ from each other.
      export const apart = (now: Now[2]): Was[0] => now`,
  })
  expect(await compile(folder)).toEqual([expect.stringMatching(CANARY)])
})
