import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { dehydrate, QueryClient } from '@tanstack/query-core'
import { Queue } from 'bullmq'
import { Redis } from 'ioredis'
import { sql } from 'kysely'
import { writeBuild } from '../../src/codegen/build/output-folder.js'
import { migrate } from '../../src/db/index.js'
import { loadDescription } from '../../src/governance/description.js'
import { diff } from '../../src/governance/diff/index.js'
import { generate } from '../../src/governance/project/generate.js'
import { openProject } from '../../src/governance/project/project.js'
import { createJobs } from '../../src/jobs/index.js'
import { queryDefaults } from '../../src/query/index.js'
import { createHub } from '../../src/realtime/index.js'
import { redisBroker } from '../../src/realtime/redis/index.js'
import { createServer } from '../../src/server/index.js'
import { redisStore } from '../../src/stores/index.js'
import { page } from '../../src/surfaces/views/client/index.js'
import { renderStatic, views } from '../../src/surfaces/views/index.js'
import { createMock, createTestClient, pactRecorder } from '../../src/testing/index.js'
import { root } from '../support/repository.js'
import { startRedis } from '../support/services.js'
import { contract, jobsThat, Order, openApp, order, PASSWORD, pages } from './app.js'

// Writes a set of fixtures with today's code, to a folder that must be new:
//   npx jiti tests/formats/capture.ts tests/formats/v2

const out = resolve(process.argv[2])
mkdirSync(out)
cpSync(join(root, 'tests/formats/sources'), out, { recursive: true })
const write = (name: string, text: string | Uint8Array) => writeFileSync(join(out, name), text)
const writeJson = (name: string, value) => write(name, `${JSON.stringify(value, null, 2)}\n`)

await captureDatabase()
await captureRedis()
await captureBrowser()
await captureFiles()

async function captureDatabase() {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-'))
  const app = await openApp(`sqlite:${join(folder, 'app.sqlite')}`, 1)
  await migrate(app.db, { from: join(out, 'migrations') })
  writeJson('held.json', { ...(await useEveryFeature(app)), capturedAt: Date.now() })
  write('database.sql', await dump(app.db))
  await app.close()
  rmSync(folder, { recursive: true })
}

/** Gives what the callers are left holding. */
async function useEveryFeature({ send, mailed, apiKeys, store }) {
  const cookieOf = ({ headers }) => headers.getSetCookie()[0].split(';')[0]
  async function mail(path: string, email: string) {
    await send(`POST ${path}`, {}, { email })
    return mailed.at(-1)
  }
  async function leaveForPartner() {
    const reply = await send('GET /login/partner?returnTo=/orders')
    const state = new URL(reply.headers.get('location')).searchParams.get('state')
    return { cookie: cookieOf(reply), state }
  }

  const ada = { email: 'ada@example.com', password: PASSWORD }
  const token = await mail('/register/request', ada.email)
  const registered = await send('POST /register', {}, { token, password: PASSWORD })
  const { tokens, user } = (await send('POST /login', {}, { ...ada, tokens: true })).body
  await send('POST /login', {}, { ...ada, email: 'guess@example.com' })
  const { cookie, state } = await leaveForPartner()
  await send(`GET /login/partner/callback?state=${state}&code=grace@example.com`, { cookie })

  const { key } = await apiKeys.create({ id: user.id }, { name: 'till' })
  await send('POST /orders', { 'x-api-key': key, 'idempotency-key': 'first' })
  await send('GET /orders', { 'x-api-key': key })
  await send('DELETE /orders', { 'x-api-key': key })
  await store.set('a key with é', { own: true })

  return {
    userId: user.id,
    session: cookieOf(registered),
    ...tokens,
    apiKey: key,
    resetToken: await mail('/password/forgot', ada.email),
    registrationToken: await mail('/register/request', 'alan@example.com'),
    socialLogin: await leaveForPartner(),
  }
}

/** One statement a line, in SQL that PostgreSQL takes too. */
async function dump(db) {
  const literal = (value) =>
    typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : `${value}`
  const objects = await sql`select * from sqlite_master where sql is not null`.execute(db)
  const lines = objects.rows.map((one) => one.sql.replace(/\s+/g, ' '))
  for (const { name } of objects.rows.filter(({ type }) => type === 'table')) {
    for (const row of await db.selectFrom(name).selectAll().execute()) {
      lines.push(`INSERT INTO ${name} VALUES (${Object.values(row).map(literal).join(', ')})`)
    }
  }
  return lines.map((line) => `${line};\n`).join('')
}

async function captureRedis() {
  const { url, stop } = await startRedis()
  const store = await redisStore(url)
  await store.set('greeting', { text: 'hello' })
  await store.increment('visits', { by: 41 })
  const hub = createHub({ placed: Order }, { broker: await redisBroker(url) })
  for (const number of [1, 2]) await hub.publish('orders', 'placed', order(number))

  const redis = new Redis(url)
  const keys = {}
  for (const key of (await redis.keys('*')).sort()) {
    keys[key] = await ((await redis.type(key)) === 'hash' ? redis.hgetall(key) : redis.get(key))
  }

  // How BullMQ lays a job out is its own affair. What it was given is ours.
  const jobs = createJobs(jobsThat(Object), { env: { REDIS_URL: url } })
  const id = await jobs.enqueue('ship', order(1))
  const place = { queue: 'jobs', prefix: 'tenon' }
  const queue = new Queue(place.queue, { connection: redis, prefix: place.prefix })
  const { name, data, opts } = await queue.getJob(id)
  writeJson('redis.json', { keys, job: { ...place, name, data, opts } })

  await Promise.all([store, hub, jobs, queue].map((one) => one.close()))
  await redis.quit()
  await stop()
}

async function captureBrowser() {
  const cache = new QueryClient({ defaultOptions: queryDefaults })
  cache.setQueryData(['order'], order(1))
  writeJson('dehydrated.json', dehydrate(cache))

  const receipt = page(pages, 'receipt', { mode: 'static', component: () => 'Thank you' })
  const server = createServer(pages, {
    handlers: { receipt: () => ({ status: 200, body: order(1) }) },
    plugins: [views({ pages: [receipt], render: (component) => component() })],
  })
  write('page.html', (await renderStatic(server))[0].body)
}

async function captureFiles() {
  const recorder = pactRecorder({ consumer: 'till' })
  const client = createTestClient(createMock(contract, { plugins: [recorder] }))
  await client.latest({ headers: { 'x-api-key': 'any' } })
  writeJson('pact.json', recorder)

  const outputs = new Map([
    ['main.js', 'old'],
    ['stale.js', 'old'],
  ])
  writeBuild(join(out, 'build'), { outputs, sources: 'none' }, {})

  process.chdir(join(out, 'project'))
  await generate(await openProject(), {})
  const { findings } = diff(
    await loadDescription('earlier.yaml'),
    await loadDescription('blueprint.yaml'),
  )
  const accepted = findings.map(({ id }) => `  - { id: '${id}', reason: Announced }\n`)
  write('project/accepted.yaml', `formatVersion: 1\naccepted:\n${accepted.join('')}`)
}
