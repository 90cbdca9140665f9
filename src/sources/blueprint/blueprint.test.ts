import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { temporaryFolder } from '../../../tests/support/temporary-folder.js'
import { missingHandlers } from '../../codegen/handlers/handler-files.js'
import { writeFiles } from '../../codegen/output/write-files.js'
import { listRoutes } from '../../contract/tree.js'
import { loadDescription } from '../../governance/description.js'
import { sync } from '../../governance/sync/index.js'
import { loadSource } from '../load-source.js'

const SHOP = `name: Shop
models:
  User: { id: uuid, email: email, bio?: text }
modules:
  users:
    auth: jwt
    endpoints:
      list: { path: /users, query: { page: integer? }, response: "User[]" }
      create: { method: POST, path: /users, auth: role:admin, body: { email: email }, response: User }
  orders:
    prefix: /orders
    endpoints:
      list: { path: /, auth: apiKey, response: [{ total: number, state: open|paid }] }
      cancel: { method: DELETE, path: /:id, params: { id: integer }, auth: false }
`

const fileOf = (text, name = 'shop.yaml') => join(temporaryFolder({ [name]: text }), name)

test('is a contract, named by module and endpoint', async () => {
  const routes = listRoutes((await loadSource(fileOf(SHOP))).routes)
  expect(
    routes.map((one) => [one.name, one.method, one.path, one.auth, ...Object.keys(one.responses)]),
  ).toEqual([
    ['users.list', 'GET', '/users', 'bearer', '200'],
    ['users.create', 'POST', '/users', { scheme: 'bearer', roles: ['admin'] }, '201'],
    ['orders.list', 'GET', '/orders', 'apiKey', '200'],
    ['orders.cancel', 'DELETE', '/orders/{id}', false, '204'],
  ])
})

test("sync compares a front end's blueprint, here in JSON lists, with the back end's", async () => {
  const endpoints = [
    { name: 'all', path: '/users', response: [{ email: 'email' }] },
    { name: 'orders', path: '/orders', auth: false },
    { name: 'me', path: '/me' },
  ]
  const wanted = JSON.stringify({ auth: 'jwt', modules: [{ name: 'app', endpoints }] })
  const { summary } = sync(
    await loadDescription(fileOf(wanted, 'web.json'), { serverErrors: false }),
    await loadDescription(fileOf(SHOP)),
  )
  expect(summary).toMatchObject({ match: 1, missing: 1 })
})

test.each([
  ['integer?', 'intger', ':8:', 'There is no type "intger"'],
  ['auth: apiKey', 'auth: key', ':13:', 'There is no auth "key"'],
  [', auth: false', '', ':14:', 'has no "auth"'],
  ['auth: role:admin', 'auht: role:admin', ':9:', '"auht" is unknown'],
  ['method: POST, ', '', ':9:', 'A GET has no body'],
  ['prefix: /orders', 'prefix: /users', ':13:', 'already an endpoint GET /users'],
  ['{ id: integer }', '{ key: integer }', ':14:', 'The path has no ":key"'],
  ['  orders:', '  ../orders:', ':10:', 'cannot be named'],
  ['name: Shop', 'formatVersion: 2', ':1:', 'Upgrade tenonkit'],
])('with %s as %s, names the line', async (right, wrong, line, cause) => {
  const { message } = await loadSource(fileOf(SHOP.replace(right, wrong))).catch((error) => error)
  expect(message).toContain(`shop.yaml${line}`)
  expect(message).toContain(cause)
})

test('a second run adds what is new, and touches nothing that people wrote', async () => {
  const out = temporaryFolder()
  const onWarning = vi.fn()
  const run = async (text) =>
    writeFiles(missingHandlers(await loadSource(fileOf(text)), out, onWarning))
  await run(SHOP)
  for (const name of ['users/list', 'orders/cancel'])
    writeFileSync(join(out, `handlers/${name}.ts`), 'mine')

  const written = await run(SHOP.replace('cancel:', 'remove:'))
  expect(written.filter(({ action }) => action !== 'keep')).toEqual([
    { path: join(out, 'handlers.ts'), action: 'update' },
    { path: join(out, 'handlers/orders/remove.ts'), action: 'create' },
  ])
  for (const name of ['users/list', 'orders/cancel']) {
    expect(readFileSync(join(out, `handlers/${name}.ts`), 'utf8')).toBe('mine')
  }
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('cancel.ts has no route')]])
})
