import { join } from 'node:path'
import { createClient, unwrap } from 'tenonkit/client'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import contract from '../../examples/tracker/contract.js'
import { eventually } from '../support/jobs-suite.js'
import { root } from '../support/repository.js'
import { startPostgres, startRedis } from '../support/services.js'
import { temporaryFolder } from '../support/temporary-folder.js'
import { startProcess } from './cluster/cluster.js'

const services = await Promise.all([startRedis(), startPostgres(), startPostgres()])
const [redis, postgres, otherPostgres] = services
afterAll(() => Promise.all(services.map(({ stop }) => stop())))

test.each([
  { on: 'SQLite, alone', count: 1, settings: '' },
  { on: 'PostgreSQL, twice at once', count: 2, settings: `DATABASE_URL=${otherPostgres.url}` },
  {
    on: 'PostgreSQL and Redis, twice at once',
    count: 2,
    settings: `DATABASE_URL=${postgres.url}\nREDIS_URL=${redis.url}`,
  },
])('the tracker runs on $on', async ({ count, settings }) => {
  const folder = temporaryFolder({ '.env': `PORT=0\n${settings}` })
  const start = () => startProcess(join(root, 'scripts/start.mjs'), {}, folder)
  const instances = await Promise.all(Array.from({ length: count }, start))
  const [one, other = one] = instances.map(({ url }) => url)
  const client = (baseUrl: string, token?: string) =>
    createClient(contract, { baseUrl, headers: { authorization: token && `Bearer ${token}` } })
  const login = (name: string) => ({ email: `${name}@example.com`, password: 'analytical engine' })
  async function signUp(name: string) {
    const body = { name, ...login(name), tokens: true }
    return (await unwrap(client(one).account.register({ body }))).tokens.accessToken
  }
  const [ada, grace] = [await signUp('ada'), await signUp('grace')]

  // What one instance has cached, a write on the other makes stale.
  const total = async () => (await unwrap(client(one).projects.list())).total
  expect(await total()).toBe(0)
  await unwrap(client(other, ada).projects.create({ body: { key: 'WEB', name: 'Website' } }))
  expect(await total()).toBe(1)

  const params = { project: 'WEB' }
  const leaving = new AbortController()
  onTestFinished(() => leaving.abort())
  const live = await unwrap(client(other).live.watch({ params, signal: leaving.signal }))
  const issue = {
    params,
    body: { title: '100% CPU', assignee: 'grace' },
    headers: { 'idempotency-key': 'k' },
  }
  const first = await client(one, ada).issues.create(issue)
  const repeat = await client(other, ada).issues.create(issue)
  expect([first.status, repeat.body]).toEqual([201, first.body])
  expect(repeat.headers.get('ratelimit-remaining')).toBe('598')
  const found = await unwrap(client(other).issues.list({ params, query: { search: '0% cpu' } }))
  expect(found.items).toEqual([first.body])
  await eventually(async () =>
    expect(await unwrap(client(other, grace).notifications.list())).toMatchObject([{ issue: 1 }]),
  )

  const onIssue = { ...params, issue: 1 }
  const file = new File([Uint8Array.of(0, 255)], 'bytes.bin')
  const { id } = await unwrap(
    client(one, ada).attachments.upload({ params: onIssue, body: { file } }),
  )
  const blob = await unwrap(client(other).attachments.download({ params: { ...onIssue, id } }))
  expect([...new Uint8Array(await blob.arrayBuffer())]).toEqual([0, 255])

  // A reader on one instance hears each write of the other once, and in order.
  const heard = []
  for await (const { event } of live) if (heard.push(event) === 2) break
  expect(heard).toEqual(['opened', 'discussed'])

  // A session that one instance made, the other honours and revokes.
  const { headers } = await client(one).account.login({ body: login('grace') })
  const browser = { headers: { cookie: headers.get('set-cookie').split(';')[0] } }
  expect((await unwrap(client(other).account.me(browser))).name).toBe('grace')
  await unwrap(client(other, grace).account.logoutEverywhere())
  expect((await client(one).account.me(browser)).status).toBe(401)

  expect((await (await fetch(`${one}/readyz`)).json()).checks).toEqual({
    db: 'up',
    store: 'up',
    jobs: 'up',
  })
  expect(await (await fetch(`${one}/metrics`)).text()).toContain(
    'route="/api/projects/:project/issues"',
  )
  for (const { child } of instances) child.kill('SIGTERM')
  expect(await Promise.all(instances.map(({ exited }) => exited))).toEqual(Array(count).fill(0))
})
