import { job } from 'tenonkit/jobs'
import { expect, test, vi } from 'vitest'
import { openJobs } from '../support/jobs-suite.js'
import { jobsThat, order } from './app.js'
import { jobsDatabase } from './jobs-fixture.js'

/** Starts a worker on the stored tables, after a change to them. */
async function work(change: string) {
  const db = await jobsDatabase(...change.split('; '))
  const [ship, yearly, fresh] = [vi.fn(), vi.fn(), vi.fn()]
  const defined = {
    ...jobsThat(ship),
    yearly: job({ schedule: '@yearly', run: yearly }),
    fresh: job({ schedule: { everyMs: 100 }, run: fresh }),
  }
  await openJobs(defined, { db, env: {}, prefix: undefined }).start()
  return { ship, yearly, fresh }
}

test.each([
  ['the queue', 'delete from tenon_schedules'],
  ['the outbox alone', 'delete from tenon_jobs; update tenon_outbox set due_at = 0'],
])('a job in %s runs with its payload', async (_, change) => {
  const { ship } = await work(change)
  await expect.poll(() => ship.mock.calls).toMatchObject([[{ payload: order(1) }]])
})

test('a stored schedule goes on from its last time', async () => {
  const { yearly } = await work('update tenon_schedules set last = 1000')
  await expect.poll(() => yearly.mock.calls).toMatchObject([[{ id: 'yearly@31536000000' }]])
})

test('a job and a schedule in a later format are left alone', async () => {
  const { ship, yearly, fresh } = await work(
    'update tenon_jobs set format = 2; update tenon_schedules set format = 2, last = 1000',
  )
  await expect.poll(() => fresh.mock.calls.length).toBeGreaterThan(1)
  expect([ship.mock.calls, yearly.mock.calls]).toEqual([[], []])
})
