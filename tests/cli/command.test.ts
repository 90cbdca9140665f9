import { join } from 'node:path'
import { load } from 'js-yaml'
import { afterAll, describe, expect, test } from 'vitest'
import manifest from '../../package.json'
import { loadSource } from '../../src/sources/load-source.js'
import { createProject, finished } from './project.js'

const project = createProject()
afterAll(project.remove)

const IMPORT = "import { defineContract, route } from 'tenonkit'"
const ROUTE = "route({ method: 'GET', path: '/a', responses: { 204: null } })"

project.write({
  'package.json': '{ "type": "module" }',
  'api.js': `${IMPORT}
    const summary = 'Line one\\nline two'
    export default defineContract({
      info: { title: 'no', version: '1.10' },
      security: { bearer: { type: 'http', scheme: 'bearer' } },
      routes: {
        health: route({ method: 'GET', path: '/health', auth: false, responses: { 204: null } }),
        users: {
          drop: route({
            method: 'DELETE', path: '/users/:id', summary, responses: { 204: null },
            auth: { scheme: 'bearer', roles: ['admin'] },
          }),
        },
      },
    })`,
  'noisy.js': `${IMPORT}
    console.log('connecting')
    setInterval(() => process.stdout.write('tick'), 1)
    const info = { title: 'Large', version: '1', description: 'x'.repeat(3e6) }
    export default defineContract({ info, routes: {} })`,
  'common/package.json': '{ "type": "commonjs" }',
  'common/api.ts': `${IMPORT}\nexport default defineContract({ routes: { a: ${ROUTE} } })`,
  'common/api.js': `const { defineContract, route } = require('tenonkit')
    module.exports = defineContract({ routes: { a: ${ROUTE} } })`,
  'syntax.ts': "import './broken.js'",
  'broken.ts': 'type A = 1\n\nexport default {{',
  'import.ts': "type A = 1\nimport '@acme/absent/sub'",
  'named.js': `${IMPORT}\nexport const api = defineContract({ routes: {} })`,
  'router.js':
    "export const blog = { posts: { get: { method: 'GET', path: '/', responses: {} } } }",
  'misnamed.ts': "import { createContract } from 'tenonkit'\nexport default createContract({})",
  'wide.ts': Buffer.from('\uFEFFexport default 1', 'utf16le'),
  'based/tsconfig.json': '{ "extends": "@acme/absent" }',
  'based/api.ts': 'export default 1',
  'short.ts': "import 'tenon'",
  'subpath.ts': "import 'tenonkit/contract'",
  'aliased/tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./parts/*"] } } }',
  'aliased/contract.ts': `${IMPORT}
    import { summary } from '@/index.js'
    export default defineContract({ routes: { a: { ...${ROUTE}, summary } } })`,
  'aliased/parts/index.ts': "export * from './page.js'",
  'aliased/parts/page.tsx': `const { word } = await import('./word.js')
    export const summary = <b>{'From ' + word}</b>.props.children`,
  'aliased/parts/word.tsx': "export const word = 'JSX'",
  'other.js': 'export default () => {}',
  'twice.ts': `${IMPORT}\ntype A = 1\n\nexport default defineContract({ routes: { a: ${ROUTE}, b: ${ROUTE} } })`,
  'throws.js': '\nthrow new RangeError("No\\x1bdatabase")',
  'exits.js': 'process.exit(0)',
  'waits.js': 'await new Promise(() => {})',
  'shapeless.js': `${IMPORT}
    const body = { '~standard': { version: 1, vendor: 'other', validate: (value) => ({ value }) } }
    export default defineContract({ routes: { a: route({ method: 'PUT', path: '/', body, responses: { 204: null } }) } })`,
})

describe.concurrent('tenon', () => {
  test('--version and --help go to stdout', async () => {
    expect(await project.run('--version')).toEqual({
      code: 0,
      stdout: `${manifest.version}\n`,
      stderr: '',
    })
    expect(await project.run('--help')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/export.*routes/s),
    })
  })

  test.each([
    ['', /Usage/],
    ['exprot', /Did you mean export/],
    ['export api.js --openapi 2.0', /3\.0, 3\.1, 3\.2/],
    ['export absent.ts', /^error: absent\.ts: There is no such file/],
    ['export syntax.ts', /^error: broken\.ts:3: Unexpected token\. Fix the syntax/],
    ['export import.ts', /^error: import\.ts:2: Cannot find .* npm install @acme\/absent\n$/],
    ['export named.js', /^error: named\.js: There is no default export.*export default api/],
    ['routes other.js', /^error: other\.js: The default export is a function, not a contract/],
    ['routes twice.ts', /^error: twice\.ts:4: Route "b" .* same method and path/],
    ['routes throws.js', /^error: throws\.js:2: Loading it threw RangeError: No database/],
    ['routes exits.js', /process\.exit\(\)/],
    ['routes waits.js', /never settles/],
    ['export shapeless.js', /^error: shapeless\.js: .*"body" of route "a".*withShape/],
  ])('"%s" exits 2 with the cause and no stack', async (line, message) => {
    const { code, stdout, stderr } = await project.run(...line.split(' ').filter(Boolean))
    expect(stderr).toMatch(message)
    expect(stderr).not.toMatch(/^\s+at /m)
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' })
  })

  test('export prints JSON, and writes the same as YAML', async () => {
    const printed = await project.run('export', 'api.js', '--openapi', '3.0')
    expect(JSON.parse(printed.stdout)).toMatchObject({ openapi: '3.0.4', paths: { '/health': {} } })
    const written = await project.run(
      'export',
      'api.js',
      '--openapi',
      '3.0',
      '--out',
      'out/api.yml',
    )
    expect(written).toEqual({ code: 0, stdout: '', stderr: 'Created out/api.yml\n' })
    expect(load(project.read('out/api.yml'))).toEqual(JSON.parse(printed.stdout))
  })

  test("export leaves a person's file alone", async () => {
    project.write({ 'mine.json': '{ "mine": true }' })
    const run = (...flags) => project.run('export', 'api.js', '--out', 'mine.json', ...flags)
    expect((await run()).code).toBe(2)
    expect((await run('--force', '--dry-run')).stderr).toBe('Would update mine.json\n')
    expect(project.read('mine.json')).toBe('{ "mine": true }')
    expect((await run('--force')).code).toBe(0)
    expect(JSON.parse(project.read('mine.json')).openapi).toBe('3.1.1')
  })

  test('routes prints a table, or JSON', async () => {
    expect((await project.run('routes', 'api.js')).stdout.split('\n')).toEqual([
      'METHOD  PATH        NAME        AUTH           SUMMARY',
      'GET     /health     health      public',
      'DELETE  /users/:id  users.drop  bearer(admin)  Line one line two',
      '',
    ])
    expect(JSON.parse((await project.run('routes', 'api.js', '--json')).stdout)).toMatchObject([
      { name: 'health', method: 'GET', path: '/health', auth: null },
      { name: 'users.drop', auth: { alternatives: [[{ scheme: 'bearer', roles: ['admin'] }]] } },
    ])
  })

  test.each(['common/api.ts', 'common/api.js'])(
    '%s loads in a CommonJS project',
    async (source) => {
      expect(await project.run('routes', source)).toMatchObject({
        code: 0,
        stdout: expect.stringContaining('/a'),
        stderr: '',
      })
    },
  )

  test('a module that logs and leaves a timer neither spoils nor cuts large output', async () => {
    const { code, stdout, stderr } = await project.run('export', 'noisy.js')
    expect(JSON.parse(stdout).info.description).toHaveLength(3e6)
    expect(stderr).toMatch(/^connecting\n/)
    expect(code).toBe(0)
  })

  test('a reader that leaves early is no error', async () => {
    const child = project.start('export', 'noisy.js')
    child.stdout.once('data', () => child.stdout.destroy())
    const { code, stderr } = await finished(child)
    expect({ code, stderr: stderr.replaceAll('tick', '') }).toEqual({
      code: 0,
      stderr: 'connecting\n',
    })
  })
})

test('a socket is listed by routes, and exported as AsyncAPI', async () => {
  project.write({
    'live.js': `import { defineContract, socket } from 'tenonkit'
      const live = socket({ path: '/live', client: { wave: null }, server: {} })
      export default defineContract({ routes: { live } })`,
  })
  const [listed, exported] = await Promise.all([
    project.run('routes', 'live.js'),
    project.run('export', 'live.js', '--asyncapi'),
  ])
  expect(listed.stdout).toMatch(/SOCKET +\/live +live/)
  expect(JSON.parse(exported.stdout).operations['live.receive.wave'].action).toBe('receive')
})

test.each([
  ['api', /api: There is no such file\. Did you mean .*api\.js\?/],
  ['aliased', /aliased: This is a folder\. Did you mean .*aliased.contract\.ts\?/],
  ['router.js', /export default fromTsRest\(blog\), with fromTsRest from tenonkit\/ts-rest/],
  ['misnamed.ts', /misnamed\.ts:2: The import "createContract" is not a function/],
  ['wide.ts', /wide\.ts:1: This is not UTF-8 text/],
  ['based/api.ts', /Its tsconfig\.json extends "@acme\/absent", which is not there/],
  ['short.ts', /Cannot find "tenon"\. The package is named tenonkit\.$/],
  ['subpath.ts', /subpath\.ts:1: The package has no subpath "\/contract"/],
])('the source %s gets the remedy for its mistake', async (name, message) => {
  await expect(loadSource(join(project.folder, name))).rejects.toThrow(message)
})

test("a source may use its tsconfig's paths, and name a .tsx file as .js", async () => {
  const { routes } = await loadSource(join(project.folder, 'aliased/contract.ts'))
  expect(routes.a.summary).toBe('From JSX')
})
