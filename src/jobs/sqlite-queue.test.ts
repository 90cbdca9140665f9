import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'kysely'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { durableJobsSuite } from '../../tests/support/durable-jobs-suite.js'
import { eventually, openJobs } from '../../tests/support/jobs-suite.js'
import { incidentCount } from '../common/incidents.js'
import { listOutbox, openDatabase } from '../db/index.js'
import { createJobs, job } from './index.js'

const env = {}
const folder = mkdtempSync(join(tmpdir(), 'tenon-jobs-'))
const url = `file:${join(folder, 'app.db')}`
const db = await openDatabase({ url })
afterAll(() => db.destroy().then(() => rmSync(folder, { recursive: true })))

describe('in a SQLite file', () => durableJobsSuite(env, db))

const change = (prefix: string, set: string) =>
  sql`update tenon_jobs set ${sql.raw(set)} where queue = ${prefix}`.execute(db)

test('anything but an open database is refused', () => {
  expect(() => createJobs({}, { db: {} })).toThrow('createJobs() needs "db" from tenonkit/db')
})

test("a dead worker's job runs again with no attempt used, and its lease is reported", async () => {
  const run = vi.fn()
  const jobs = openJobs({ note: job({ run }) }, { env, db, prefix: 'dead:', leaseMs: 100 })
  const id = await jobs.enqueue('note')
  await change('dead:', `state = 'running', lease = 'gone', due_at = 0`)
  const before = incidentCount('lease_lost')
  await jobs.start()
  await eventually(() => expect(run.mock.calls).toMatchObject([[{ id, attempt: 1 }]]))
  expect(jobs.logger.warn).toHaveBeenCalledWith({ id }, expect.stringContaining('lost its lease'))
  expect(incidentCount('lease_lost')).toBe(before + 1)
})

test.each([
  ['kills each worker', 'note', `state = 'stalled', lease = 'gone', stalls = 10`, 'died each time'],
  ['nobody has known for an hour', 'other', 'unknown_since = 1', 'No worker knows'],
])('a job that %s fails, and the outbox says so', async (prefix, known, state, error) => {
  const run = vi.fn()
  const id = await openJobs({ note: job({ run }) }, { env, db, prefix }).enqueue('note')
  await change(prefix, state)
  const worker = openJobs({ [known]: job({ run }) }, { env, db, prefix })
  await worker.start()
  await eventually(async () => {
    expect(await worker.failed()).toMatchObject([{ id, error: expect.stringContaining(error) }])
    const { rows } = await sql`select state from tenon_outbox where id = ${id}`.execute(db)
    expect(rows).toEqual([{ state: 'failed' }])
  })
  expect(run).not.toHaveBeenCalled()
})

test('a transaction that outlasts a lease does not give the job to another worker', async () => {
  const other = await openDatabase({ url })
  onTestFinished(() => other.destroy())
  const run = vi.fn(() =>
    db
      .transaction()
      .execute(() => sleep(1200))
      .then(() => sleep(400)),
  )
  const options = { env, prefix: 'held:', leaseMs: 1000 }
  const jobs = openJobs({ long: job({ run }) }, { ...options, db })
  const rival = openJobs({ long: job({ run }) }, { ...options, db: other })
  await rival.counts()
  await jobs.start()
  await jobs.enqueue('long')
  await eventually(() => expect(run).toHaveBeenCalled())
  await rival.start()
  await jobs.close()
  expect(run).toHaveBeenCalledOnce()
})

test('only the last 1,000 failures are kept', async () => {
  const jobs = openJobs({ note: job({ run() {} }) }, { env, db, prefix: 'many:' })
  await db.transaction().execute(async () => {
    for (let count = 0; count < 1005; count++) await jobs.enqueue('note')
  })
  expect(await jobs.counts()).toMatchObject({ waiting: 1005 })
  await change('many:', `state = 'failed', error = 'no'`)
  await jobs.start()
  await eventually(async () =>
    expect((await change('many:', 'error = error')).numAffectedRows).toBe(1000n),
  )
})

test('closing the database stops its worker, and loses no job', async () => {
  const own = { url: `file:${join(folder, 'own.db')}` }
  const [first, stuck, next] = [
    await openDatabase(own),
    vi.fn(() => new Promise(() => {})),
    vi.fn(),
  ]
  const jobs = createJobs({ note: job({ run: stuck }) }, { env, db: first })
  await jobs.start()
  await jobs.enqueue('note')
  await eventually(() => expect(stuck).toHaveBeenCalled())
  await first.destroy()
  expect(stuck.mock.calls[0][0].signal.aborted).toBe(true)

  const second = await openDatabase(own)
  onTestFinished(() => second.destroy())
  await createJobs({ note: job({ run: next }) }, { env, db: second }).start()
  await eventually(() => expect(next).toHaveBeenCalledOnce())
  expect(await listOutbox(second)).toEqual([])
})
