// One API with its handlers and calls, as each framework would have it written.

const KINDS = [
  {
    method: 'GET',
    part: 'query',
    path: '',
    fields: 'id: z.string(), limit: z.number().optional()',
  },
  { method: 'GET', part: 'params', path: '/:id', fields: 'id: z.string()' },
  { method: 'POST', part: 'body', path: '', fields: 'id: z.string(), tags: z.array(z.string())' },
]

const routesOf = (count) =>
  Array.from({ length: count }, (_, n) => ({ n, group: Math.floor(n / 10), ...KINDS[n % 3] }))

const lines = (routes, write) => routes.map(write).join('\n')

/** The routes in groups of ten. */
function tree(routes, write) {
  const groups = []
  for (const one of routes) {
    groups[one.group] ??= []
    groups[one.group].push(`r${one.n}: ${write(one)},`)
  }
  return `{${lines(groups, (members, at) => `g${at}: {\n${members.join('\n')}\n},`)}}`
}

const reply = ({ n }, id) => `{ id${n}: ${id}, role: 'admin' as const, tags: [] }`

/** The schemas, and the input and output type of each, which any framework has to work out. */
const schemas = (routes) => `import { z } from 'zod'
type Types<S extends { '~standard': { types?: unknown } }> = NonNullable<S['~standard']['types']>
${lines(
  routes,
  (
    one,
  ) => `export const In${one.n} = z.object({ ${one.fields}, only${one.n}: z.string().optional() })
export const Out${one.n} = z.object({ id${one.n}: z.string(), role: z.enum(['admin', 'member']), tags: z.array(z.string()) })
export function use${one.n}() {
  const sent: Types<typeof In${one.n}>['input'] = { id: ''${one.part === 'body' ? ', tags: []' : ''} }
  const given: Types<typeof In${one.n}>['output'] = sent
  const returned: Types<typeof Out${one.n}>['input'] = ${reply(one, 'given.id')}
  const received: Types<typeof Out${one.n}>['output'] = returned
  received.id${one.n}.length
}`,
)}`

const input = ({ part }) => (part === 'body' ? "{ id: '', tags: [] }" : "{ id: '' }")

const calls = (routes, write) =>
  lines(
    routes,
    (one) =>
      `export async function call${one.n}() { ${write(one, `client.g${one.group}.r${one.n}`)} }`,
  )

const handlers = (routes) =>
  tree(
    routes,
    (one) => `async ({ ${one.part} }) => ({ status: 200, body: ${reply(one, `${one.part}.id`)} })`,
  )

const tenon = (inline) => (routes) =>
  `import { defineContract, route } from 'tenonkit'
import { createClient } from 'tenonkit/client'
import { createServer, type Handlers } from 'tenonkit/server'
export const contract = defineContract({ routes: ${tree(routes, ({ n, method, path, part }) => `route({ method: '${method}', path: '/r${n}${path}', ${part}: s.In${n}, responses: { 200: s.Out${n} } })`)} })
${inline ? '' : `const handlers: Handlers<typeof contract, { requestId: string }> = ${handlers(routes)}`}
createServer(contract, {
  context: ({ requestId }) => ({ requestId }),
  handlers: ${inline ? handlers(routes) : 'handlers'},
})
const client = createClient(contract, { baseUrl: '' })
${calls(routes, (one, call) => `const result = await ${call}({ ${one.part}: ${input(one)} }); if (result.ok) result.body.id${one.n}.length`)}`

const resolver = (one) => `async ({ input }) => (${reply(one, 'input.id')})`

const orpc = (routes) => `import { type ContractRouterClient, oc } from '@orpc/contract'
import { implement } from '@orpc/server'
const contract = ${tree(routes, ({ n, method, path }) => `oc.route({ method: '${method}', path: '/r${n}${path && '/{id}'}' }).input(s.In${n}).output(s.Out${n})`)}
const os = implement(contract).$context<{ requestId: string }>()
os.router(${tree(routes, (one) => `os.g${one.group}.r${one.n}.handler(${resolver(one)})`)})
declare const client: ContractRouterClient<typeof contract>
${calls(routes, (one, call) => `(await ${call}(${input(one)})).id${one.n}.length`)}`

const verb = ({ method }, read, write) => (method === 'GET' ? read : write)

const trpc = (routes) => `import { createTRPCClient } from '@trpc/client'
import { initTRPC } from '@trpc/server'
const t = initTRPC.context<{ requestId: string }>().create()
const router = t.router(${tree(routes, (one) => `t.procedure.input(s.In${one.n}).output(s.Out${one.n}).${verb(one, 'query', 'mutation')}(${resolver(one)})`)})
const client = createTRPCClient<typeof router>({ links: [] })
${calls(routes, (one, call) => `(await ${call}.${verb(one, 'query', 'mutate')}(${input(one)})).id${one.n}.length`)}`

const FRAMEWORKS = {
  schemas: () => '',
  Tenon: tenon(false),
  'Tenon, all inline': tenon(true),
  oRPC: orpc,
  tRPC: trpc,
}

/** The files of the program. In one file, the compiler's flow analysis would take quadratic time. */
export function program(framework, count) {
  const routes = routesOf(count)
  return {
    'schemas.ts': schemas(routes),
    'api.ts': `import * as s from './schemas.js'\n${FRAMEWORKS[framework](routes)}`,
  }
}
