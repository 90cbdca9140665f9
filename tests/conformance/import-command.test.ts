import { afterAll, expect, test } from 'vitest'
import { createProject } from '../cli/project.js'

const project = createProject()
afterAll(project.remove)

const HEAD = 'openapi: 3.0.3\ninfo: { title: Shop, version: 1.10 }\n'
project.write({
  'package.json': '{ "type": "module" }',
  'broken.yaml': `${HEAD}security:\n  - 5\n`,
  'order.yaml':
    'properties:\n  at: { type: string, format: date-time }\n  ids: { type: array, uniqueItems: true }\n',
  'api.yaml': `${HEAD}paths:
  /orders/{id}:
    get:
      tags: [orders]
      operationId: getOrder
      responses:
        200: { description: One, content: { application/json: { schema: { $ref: order.yaml } } } }
  /health:
    get: { operationId: health, responses: { 204: { description: Up } } }
`,
})

test('import warns with the line, writes three files, and leaves an edited one alone', async () => {
  const run = (...args) => project.run('import', 'api.yaml', '--out', 'api', ...args)
  expect((await run('--dry-run')).stderr).toContain('Would create api/types.ts')
  expect(() => project.read('api/types.ts')).toThrow('ENOENT')

  const { code, stdout, stderr } = await run('--tag', 'orders', '--dates')
  expect([code, stdout]).toEqual([0, ''])
  expect(stderr).toMatch(/^warning: api.yaml:5:5: The parameter "id" of \S+ is not declared/)
  expect(project.read('api/types.ts')).toContain('at?: Date')
  const routes = JSON.parse((await project.run('routes', 'api/contract.ts', '--json')).stdout)
  expect(routes.map(({ name }) => name)).toEqual(['orders.getOrder'])

  const edited = `${project.read('api/client.ts')}// mine\n`
  project.write({ 'api/client.ts': edited })
  expect(await run()).toMatchObject({ code: 2, stderr: expect.stringContaining('was edited') })
  expect(project.read('api/client.ts')).toBe(edited)
})

test('a Zod contract reports what it loses, and gives a client and a document in turn', async () => {
  const { stderr } = await project.run('import', 'api.yaml', '--out', 'zod', '--zod')
  expect(stderr).toContain('Schema "Order": Zod cannot say "uniqueItems"')
  expect((await project.run('generate-client', 'zod/contract.ts', '--out', 'web')).code).toBe(0)
  expect(project.read('web/types.ts')).toContain('export type Order = {')
  const { info, components } = JSON.parse((await project.run('export', 'zod/contract.ts')).stdout)
  expect([info.version, components.schemas.order.properties.at.format]).toEqual([
    '1.10',
    'date-time',
  ])
})

test.each([
  [['broken.yaml'], 'broken.yaml:4:5: 5 is not a security requirement. Write one such as'],
  [['package.json'], 'package.json:1:1: This is not an OpenAPI document'],
  [
    ['api.yaml', '--tag', 'order'],
    'No operation has the tag "order". The description has: orders.',
  ],
])('import %j exits 2 with the cause', async (args, message) => {
  const { code, stderr } = await project.run('import', ...args, '--out', 'nowhere')
  expect([code, stderr]).toEqual([2, expect.stringContaining(`error: ${message}`)])
})
