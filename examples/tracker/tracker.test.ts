import { type Client, createClient, unwrap } from 'tenonkit/client'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { createApp } from './app.js'
import contract from './contract.js'
import { Env } from './env.js'
import { openServices, type Services } from './services.js'

const project = { project: 'WEB' }
const first = { ...project, issue: 1 }
let services: Services
let app: ReturnType<typeof createApp>
let anyone: Client<typeof contract>
let admin: typeof anyone
let member: typeof anyone

const clientWith = (headers) =>
  createClient(contract, { baseUrl: 'http://localhost', fetch: app.fetch, headers })

const login = (name) => ({ email: `${name}@example.com`, password: 'analytical engine' })
const byCookie = ({ headers }) => clientWith({ cookie: headers.get('set-cookie').split(';')[0] })
const signUp = async (name) =>
  byCookie(await anyone.account.register({ body: { name, ...login(name) } }))

const open = (body) => unwrap(member.issues.create({ params: project, body }))
const failure = (status, code, data) => ({ status, body: { code, ...(data && { data }) } })

beforeEach(async () => {
  services = await openServices(Env.parse({ DATABASE_URL: ':memory:', LOG_LEVEL: 'silent' }))
  await services.jobs.start()
  app = createApp(services)
  anyone = clientWith({})
  admin = await signUp('ada')
  member = await signUp('grace')
  await unwrap(member.projects.create({ body: { key: 'WEB', name: 'Website' } }))
  await open({ title: 'First' })
})

afterEach(() => services.close())

describe('users', () => {
  test('the first is the admin, and a name is given once', async () => {
    expect((await unwrap(admin.account.me())).roles).toEqual(['admin', 'member'])
    expect(await unwrap(member.account.me())).toEqual({
      name: 'grace',
      email: 'grace@example.com',
      roles: ['member'],
    })
    const again = (name, owner) => anyone.account.register({ body: { name, ...login(owner) } })
    expect(await again('ada', 'other')).toMatchObject(failure(409, 'NAME_TAKEN'))
    expect(await again('other', 'ada')).toMatchObject(failure(409, 'EMAIL_TAKEN'))
  })

  test('only an admin sees an address, and gives roles', async () => {
    const params = { name: 'grace' }
    const fields = async (client) => Object.keys(await unwrap(client.users.get({ params }))).join()
    expect(await Promise.all([anyone, member, admin].map(fields))).toEqual([
      'name',
      'name,roles',
      'name,roles,email',
    ])
    const promotion = { params, body: { role: 'admin' } } as const
    expect((await member.users.setRole(promotion)).status).toBe(403)
    await unwrap(admin.users.setRole(promotion))
    expect(await fields(member)).toBe('name,roles,email')
  })

  test('a reset password logs out everywhere, and then gets tokens', async () => {
    const mailed = vi.spyOn(services.logger, 'warn')
    const { email } = login('grace')
    await anyone.account.requestReset({ body: { email } })
    await app.settled()
    const token = `${mailed.mock.lastCall}`.split(' ').pop()
    const password = 'difference engine'
    await unwrap(anyone.account.resetPassword({ body: { token, password } }))
    expect((await member.account.me()).status).toBe(401)
    const { tokens } = await unwrap(
      anyone.account.login({ body: { email, password, tokens: true } }),
    )
    const program = clientWith({ authorization: `Bearer ${tokens.accessToken}` })
    expect((await unwrap(program.account.me())).name).toBe('grace')
  })

  test('writing needs a good token', async () => {
    for (const client of [anyone, clientWith({ authorization: 'Bearer wrong' })]) {
      const result = await client.issues.create({ params: project, body: { title: 'No' } })
      expect(result).toMatchObject(failure(401, 'UNAUTHENTICATED'))
    }
  })
})

describe('projects', () => {
  test('are created, paged and shown without their private columns', async () => {
    const created = await member.projects.create({ body: { key: 'API', name: ' Service ' } })
    expect(created.headers.location).toBe('/api/projects/API')
    expect(await unwrap(anyone.projects.list({ query: { offset: 0, limit: 1 } }))).toEqual({
      items: [{ key: 'API', name: 'Service', description: '', createdAt: expect.any(Date) }],
      total: 2,
    })
  })

  test('have keys of their own', async () => {
    const result = await member.projects.create({ body: { key: 'WEB', name: 'Again' } })
    expect(result).toMatchObject(failure(409, 'KEY_TAKEN', { key: 'WEB' }))
  })

  test('are deleted, with their issues, only by an admin', async () => {
    expect((await member.projects.remove({ params: project })).status).toBe(403)
    expect((await admin.projects.remove({ params: project })).status).toBe(204)
    expect((await admin.projects.remove({ params: project })).status).toBe(404)
    expect((await anyone.projects.get({ params: project })).status).toBe(404)
    expect((await anyone.issues.list({ params: project })).status).toBe(404)
    expect((await anyone.issues.get({ params: first })).status).toBe(404)
  })
})

describe('issues', () => {
  const list = (query) => unwrap(anyone.issues.list({ params: project, query }))
  const numbers = ({ items }) => items.map(({ number }) => number)

  test('are paged without gaps or repeats while more are opened', async () => {
    await Promise.all(['b', 'c', 'd'].map((title) => open({ title })))
    const page = await list({ limit: 2 })
    await open({ title: 'Late' })
    const last = await list({ limit: 2, cursor: page.nextCursor })
    expect([numbers(page), numbers(last), last.nextCursor]).toEqual([[4, 3], [2, 1], null])
    await expect(list({ cursor: 'abc' })).rejects.toMatchObject(failure(400, 'VALIDATION_FAILED'))
  })

  test('are filtered, and a search is plain text', async () => {
    await open({ title: '100% CPU', priority: 'high', assignee: 'ada' })
    await open({ title: '1000 cpus', priority: 'low' })
    await admin.issues.update({ params: first, body: { status: 'closed' } })
    expect(numbers(await list({ status: 'open' }))).toEqual([3, 2])
    expect(numbers(await list({ priority: ['high', 'normal'] }))).toEqual([2, 1])
    expect(numbers(await list({ assignee: 'ada' }))).toEqual([2])
    expect(numbers(await list({ search: '0% cpu' }))).toEqual([2])
  })

  test('change only in the fields that are sent', async () => {
    const update = (body) => member.issues.update({ params: first, body })
    await update({ assignee: 'ada', priority: 'high' })
    const { body } = await update({ assignee: null })
    expect(body).toMatchObject({ title: 'First', priority: 'high', assignee: null })
    const unknown = await update({ assignee: 'nobody' })
    expect(unknown).toMatchObject(failure(422, 'UNKNOWN_ASSIGNEE', { name: 'nobody' }))
  })
})

test('an assignee is told once, however often the call is repeated', async () => {
  const headers = { 'idempotency-key': 'once' }
  const call = { params: project, body: { title: 'Yours', assignee: 'ada' }, headers }
  await member.issues.create(call)
  await member.issues.create(call)
  await open({ title: 'Mine', assignee: 'grace' })
  await services.events.settled()
  await expect.poll(() => services.jobs.counts()).toMatchObject({ waiting: 0, running: 0 })
  expect(await unwrap(admin.notifications.list())).toMatchObject([{ issue: 2, title: 'Yours' }])
  expect(await unwrap(member.notifications.list())).toEqual([])
})

test('a notification for an issue that is gone is dropped', async () => {
  await services.jobs.run('notifyAssignee', { issueId: crypto.randomUUID(), recipient: 'ada' })
  expect(await unwrap(admin.notifications.list())).toEqual([])
})

describe('comments', () => {
  const add = (client, text) => client.comments.add({ params: first, body: { text } })
  const remove = (client, comment) => client.comments.remove({ params: { ...first, comment } })

  test('are paged from the oldest', async () => {
    for (const text of ['one', 'two', 'three']) await add(member, text)
    const list = (query) => unwrap(anyone.comments.list({ params: first, query }))
    const { nextCursor } = await list({ limit: 2 })
    expect(await list({ cursor: nextCursor })).toMatchObject({
      items: [{ text: 'three', author: 'grace' }],
      nextCursor: null,
    })
  })

  test('are deleted by their author or an admin', async () => {
    for (const client of [admin, member, member]) await add(client, 'text')
    expect((await remove(member, 1)).status).toBe(403)
    expect((await remove(member, 2)).status).toBe(204)
    expect((await remove(admin, 3)).status).toBe(204)
    expect(await remove(admin, 3)).toMatchObject(failure(404, 'COMMENT_NOT_FOUND'))
  })

  test('leave nothing behind when a later step fails, so a retry adds one', async () => {
    const call = { params: first, body: { text: 'Once' }, headers: { 'idempotency-key': 'once' } }
    vi.spyOn(services.hub, 'publish').mockRejectedValueOnce(new Error('Broken'))
    expect((await member.comments.add(call)).status).toBe(500)
    await unwrap(member.comments.add(call))
    await unwrap(member.comments.add(call))
    const { items } = await unwrap(anyone.comments.list({ params: first }))
    expect(items).toMatchObject([{ number: 1, text: 'Once' }])
  })

  test('need an issue', async () => {
    const result = await anyone.comments.list({ params: { ...project, issue: 9 } })
    expect(result).toMatchObject(failure(404, 'ISSUE_NOT_FOUND'))
  })
})

describe('attachments', () => {
  const upload = (file) => member.attachments.upload({ params: first, body: { file } })

  test.each([[[0, 255, 13, 10]], [[]]])('come back byte for byte: %j', async (bytes) => {
    const file = new File([new Uint8Array(bytes)], 'résumé (1).html', { type: 'text/html' })
    const { id } = await unwrap(upload(file))
    expect(await unwrap(anyone.attachments.list({ params: first }))).toMatchObject([
      { id, name: file.name, mediaType: 'text/html', size: bytes.length },
    ])
    const { body, headers } = await anyone.attachments.download({ params: { ...first, id } })
    expect([...new Uint8Array(await body.arrayBuffer())]).toEqual(bytes)
    expect(headers.get('content-type')).toBe('application/octet-stream')
    expect(headers['content-disposition']).toMatch(/''r%C3%A9sum%C3%A9%20%281%29\.html$/)
  })

  test('are limited in size', async () => {
    const result = await upload(new File([new Uint8Array(11 * 2 ** 20)], 'large.bin'))
    expect(result).toMatchObject(failure(413, 'PAYLOAD_TOO_LARGE'))
  })
})

test('the docs describe the API', async () => {
  const { paths, components } = await (await app.fetch('http://localhost/openapi.json')).json()
  expect(paths['/api/projects/{project}/issues'].post.responses).toHaveProperty('422')
  expect(components.schemas.Issue.properties.createdAt.format).toBe('date-time')
})
