import { afterAll, describe, expect, test } from 'vitest'
import { createProject, finished } from '../cli/project.js'
import { printed, startPostgres, startRedis } from '../support/services.js'
import { openShop } from '../support/shop-on-database.js'
import { temporaryFolder } from '../support/temporary-folder.js'

const [redis, postgres] = await Promise.all([startRedis(), startPostgres()])
const project = createProject()
afterAll(() => Promise.all([redis.stop(), postgres.stop(), project.remove()]))

project.write({
  'migrations/1_notes.sql': 'create table notes (text text);\n-- migrate:down\ndrop table notes',
  'migrations/2_tags.ts': `import type { Kysely } from 'kysely'
    export const up = (db: Kysely<unknown>) => db.schema.createTable('tags').addColumn('name', 'text').execute()
    export const down = (db: Kysely<unknown>) => db.schema.dropTable('tags').execute()`,
  'seeds/notes.sql': "insert into notes values ('seeded')",
  'src/jobs.ts': `import { createJobs, job } from 'tenonkit/jobs'
    import { z } from 'zod'
    const jobs = createJobs({
      greet: job({ payload: z.string(), run: ({ payload }) => (console.log('Hello,', payload), payload.length) }),
      invite: job({ run: () => jobs.enqueue('greet', 'guest') }),
      broken: job({ schedule: { cron: '@daily', timeZone: 'Asia/Tokyo' }, run() { throw new Error('No luck') } }),
    })
    export default jobs`,
})

const json = async (...args: string[]) => JSON.parse((await project.run(...args, '--json')).stdout)

describe('tenon db', () => {
  test.each([
    ['the default SQLite file', ''],
    ['PostgreSQL', `DATABASE_URL=${postgres.url}`],
  ])(
    'migrates %s from three processes at once, seeds it and rolls it back',
    async (_, settings) => {
      project.write({ '.env': settings })
      const applied = await Promise.all([1, 2, 3].map(() => json('db', 'migrate')))
      expect(applied.flat().sort()).toEqual(['1_notes', '2_tags'])
      expect(await project.run('db', 'seed')).toMatchObject({ code: 0, stdout: 'ran  notes\n' })

      const planned = await project.run('db', 'rollback', '--dry-run')
      expect(planned.stdout).toBe('would undo  2_tags\n')
      expect(await json('db', 'rollback', '--steps', '2')).toEqual(['2_tags', '1_notes'])
      expect((await project.run('db', 'status')).stdout).toMatch(
        /1_notes +pending\n2_tags +pending/,
      )
    },
  )

  test.each([
    [['rollback', '--steps', 'all'], '', 'whole number'],
    [['migrate', '--dir', 'nowhere'], '', 'Cannot read the folder'],
    [['status'], `DATABASE_URL=${postgres.url.replace('tenon@', 'nobody:hunter2@')}`, '"nobody"'],
  ])('%j exits 2 with the cause and no secret', async (args, settings, cause) => {
    project.write({ '.env': settings })
    const { code, stderr } = await project.run('db', ...args)
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)])
    expect(stderr).not.toMatch(/hunter2|\n +at /)
  })
})

describe('tenon jobs', () => {
  test('lists jobs and runs one', async () => {
    project.write({ '.env': '' })
    const [listed, ran, failed, refused] = await Promise.all([
      json('jobs', 'list'),
      project.run('jobs', 'run', 'greet', '--payload', '"Ada"'),
      project.run('jobs', 'run', 'broken'),
      project.run('jobs', 'run', 'greet'),
    ])
    expect(listed[2]).toMatchObject({ name: 'broken', nextRun: expect.stringContaining('T15:00') })
    expect(ran).toMatchObject({ code: 0, stdout: '3\n' })
    expect(failed).toMatchObject({ code: 1, stderr: expect.stringContaining('No luck') })
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('breaks its schema') })
  })

  test('works on what another process enqueues, until SIGTERM', async ({ onTestFinished }) => {
    project.write({ '.env': `REDIS_URL=${redis.url}` })
    const worker = project.start('jobs', 'work')
    onTestFinished(() => void worker.kill('SIGKILL'))
    const ended = finished(worker)
    await Promise.all([printed(worker, /Hello, guest/), project.run('jobs', 'run', 'invite')])
    worker.kill('SIGTERM')
    expect(await ended).toMatchObject({ code: 0, stderr: expect.not.stringContaining('error') })
  })
})

test('tenon outbox lists, retries and discards what has failed', async () => {
  const url = `file:${temporaryFolder()}/app.db`
  project.write({ '.env': `DATABASE_URL=${url}` })
  expect(await json('outbox', 'list')).toEqual({ formatVersion: 1, ok: true, messages: [] })
  const { db, events, rows } = await openShop(url)
  for (const payload of [1, 2]) await events.emit(db, 'paid', payload)
  await rows("update tenon_outbox set state = 'failed', error = 'no\u001b[2J luck'")
  const listed = await project.run('outbox', 'list')
  expect(listed).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/event:paid +failed .* no \[2J luck/),
  })

  const [first, second] = (await json('outbox', 'list')).messages.map(({ id }) => id)
  expect((await project.run('outbox', 'discard', first)).stdout).toBe(`discarded  ${first}\n`)
  expect(await project.run('outbox', 'retry', first)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`no failed message ${first}`),
  })
  expect((await project.run('outbox', 'retry')).stdout).toBe(`will retry  ${second}\n`)
  expect(await json('outbox', 'list')).toMatchObject({ ok: true, messages: [{ state: 'pending' }] })
})
