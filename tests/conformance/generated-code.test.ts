import { type } from 'arktype'
import { expect, test } from 'vitest'
import { z } from 'zod'
import { clientFiles, importFiles } from '../../src/codegen/import/generate.js'
import { defineContract, errorFormat, group, multipart, response, route } from '../../src/index.js'
import { fromOpenApi, toOpenApi } from '../../src/openapi/index.js'
import { createServer } from '../../src/server/index.js'
import { generatedProject } from '../support/generated-code.js'
import { awkward, TEXT } from './awkward-description.js'

const SAME = `type Same<A, B> = [A, B, keyof A, keyof B] extends [B, A, keyof B, keyof A] ? true : false
export const same = <A, B>(verdict: Same<A, B>) => verdict
`

const USE_IMPORTED = `import type { RouteOutput } from 'tenonkit'
import { unwrap } from 'tenonkit/client'
import { createServer } from 'tenonkit/server'
import { type contract as routes, createClient } from './client.js'
import contract from './contract.js'
import type * as types from './types.js'
${SAME}
same<types.User, { id: string; name: string; role?: string; data?: Record<string, unknown> }>(true)
same<types.UserInput, { password: string; name: string; role?: string; data?: Record<string, unknown> }>(true)
same<RouteOutput<typeof routes.routes.upload>, { id?: bigint; at?: Date; note?: string }[]>(true)
same<[types.Variant, types.Variant2, types._1st], [1, -2, [string, (number | null)?]]>(true)
same<types.Pet['kind'], 'cat' | 'kitten' | 'Dog'>(true)

const server = createServer(contract, {
  handlers: {
    create: ({ body, query }) => ({ status: 200, body: { ...body, id: query.limit.toFixed() } }),
    pet: () => ({ status: 200, body: { kind: 'kitten', lives: 9 } }),
    upload: ({ body }) => ({ status: 200, body: [{ id: 2n ** 62n + BigInt(body.file.name), at: new Date(0) }] }),
    x: { globalThisRan1XTsExpectErrorScript: () => ({ status: 200, body: {} }) },
  },
})
const client = createClient({ baseUrl: 'http://h', fetch: (url, init) => server.fetch(new Request(url, init)) })

export async function run() {
  const pet = await unwrap(client.pet())
  // @ts-expect-error a request has no id
  const refused = await client.create({ body: { id: '1', name: 'Ada' } })
  return [
    refused.status,
    pet.kind === 'Dog' ? pet.bark : pet.lives,
    await unwrap(client.create({ body: { name: 'Ada', password: 'secret' } })),
    await unwrap(client.upload({ body: { file: new File([], '1') } })),
  ]
}
`

test('an awkward description gives code that compiles, runs, and keeps its text as text', async () => {
  const options = { dates: true, int64: true }
  const generate = () => importFiles(fromOpenApi(awkward, options), { out: '.', ...options })
  const files = generate()
  expect(files.map(({ path }) => path)).toEqual(['types.ts', 'contract.ts', 'client.ts'])
  expect(generate()).toEqual(files)

  const project = generatedProject([...files, { path: 'use.ts', text: USE_IMPORTED }])
  expect(project.typeErrors()).toBe('')
  expect(await project.load('use.ts').run()).toEqual([
    400,
    9,
    { id: '5', name: 'Ada' },
    [{ id: 2n ** 62n + 1n, at: new Date(0) }],
  ])
  expect(toOpenApi(project.load('contract.ts').default)).toEqual(toOpenApi(fromOpenApi(awkward)))
  expect(globalThis).not.toHaveProperty('ran')
  expect(project.forBrowser('client.ts')).not.toMatch(
    /only-in-schemas|writeOnly|ajv|exclusiveMaximum/,
  )
})

test('as Zod source it judges values alike, and what Zod cannot say is reported', () => {
  const warnings = []
  const contract = fromOpenApi(awkward)
  const project = generatedProject(
    importFiles(contract, { out: '.', zod: true, onWarning: (one) => warnings.push(one) }),
  )
  expect(project.typeErrors()).toBe('')
  expect(warnings).toEqual(
    ['not', 'enum'].map(
      (keyword) => `Schema "Odd": Zod cannot say "${keyword}", so it is not enforced.`,
    ),
  )

  const rewritten = project.load('contract.ts').default
  expect(rewritten.info.title).toBe(TEXT)
  const values = [
    ...[
      1,
      -2,
      'a',
      '2024-01-01T00:00:00+02:00',
      null,
      ['a'],
      ['a', null],
      ['a', 1, 2],
      [['x']],
      {},
      { zone: 'GMT+1' },
    ],
    ...[
      { zone: 'UTC' },
      { id: '1', name: 'Ada' },
      { id: 1 },
      { kind: 'kitten', lives: 9 },
      { kind: 'cat' },
      { kind: 'Dog' },
    ],
    { kind: 'cat', lives: 1, friend: { kind: 'bird' } },
  ]
  const verdicts = (schema) => values.map((value) => !schema['~standard'].validate(value).issues)
  // Zod takes the prototype of any object for the `__proto__` property that `class` declares.
  for (const name of Object.keys(contract.schemas).filter(
    (one) => !['Odd', 'class'].includes(one),
  )) {
    expect(verdicts(rewritten.schemas[name]), name).toEqual(verdicts(contract.schemas[name]))
  }
})

const USE_AUTHORED = `import type { RouteInput, RouteOutput } from 'tenonkit'
import type contract from './client.js'
import type * as types from './types.js'
${SAME}
type Routes = typeof contract.routes.teams
same<types.User, { name: string; born: Date; role: string; boss?: types.User }>(true)
same<RouteOutput<Routes['add']>, types.User>(true)
same<RouteInput<Routes['add']>['params'], { team: string }>(true)
export const body: RouteInput<Routes['add']>['body'] = { name: 'Ada', born: new Date() }
export const upload: RouteInput<Routes['upload']>['body'] = { file: new Blob([]) }
`

test.each([false, true])(
  'a contract in TypeScript gives a client without its schemas (own errors: %s)',
  async (own) => {
    const User = z.object({
      name: z.string().regex(/^(?!only-in-schemas)/),
      born: z.date(),
      role: z.string().default('guest'),
      get boss() {
        return User.optional()
      },
    })
    const contract = defineContract({
      schemas: { User },
      errorFormat: own
        ? errorFormat(z.object({ why: z.string() }), ({ code }) => ({ why: code }))
        : undefined,
      routes: {
        teams: group(
          { prefix: '/teams/:team' },
          {
            add: route({
              method: 'POST',
              path: '/',
              query: z.object({ since: z.date().nullable() }),
              body: User,
              responses: { 201: response(User, { headers: z.object({ count: z.int() }) }) },
              errors: { FULL: { status: 409, data: type({ size: 'bigint' }) } },
            }),
            upload: route({
              method: 'PUT',
              path: '/*rest',
              body: multipart(z.object({ file: z.file() })),
              responses: { 204: null },
            }),
          },
        ),
      },
    })
    const project = generatedProject([
      ...clientFiles(contract, '.'),
      { path: 'use.ts', text: USE_AUTHORED },
    ])
    expect(project.typeErrors()).toBe('')
    expect(project.forBrowser('client.ts')).not.toMatch(/only-in-schemas|\$ZodType/)

    const add = ({ body, query, fail }) =>
      query.since ? fail('FULL', { size: 9n }) : { status: 201, body, headers: { count: 2 } }
    const server = createServer(contract, {
      handlers: { teams: { add, upload: () => ({ status: 204 }) } },
    })
    const client = project.load('client.ts').createClient({
      baseUrl: 'http://h',
      fetch: (url, init) => server.fetch(new Request(url, init)),
    })
    const body = { name: '2024-01-01', born: new Date(0), boss: { name: 'Ada', born: new Date(1) } }
    const call = (since) => client.teams.add({ params: { team: 'a' }, query: { since }, body })
    expect(await call(null)).toMatchObject({ status: 201, body, headers: { count: 2 } })
    expect((await call(new Date())).body).toMatchObject(
      own ? { why: 'FULL' } : { code: 'FULL', data: { size: 9n } },
    )
  },
)
