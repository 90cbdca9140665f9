import { Queue } from 'bullmq'
import { Redis } from 'ioredis'
import { job } from 'tenonkit/jobs'
import { afterAll, expect, onTestFinished, test, vi } from 'vitest'
import { jobsThat, order } from '../formats/app.js'
import { jobsDatabase, storedJobs } from '../formats/jobs-fixture.js'
import { openJobs } from '../support/jobs-suite.js'
import { startRedis } from '../support/services.js'

const service = await startRedis()
const redis = new Redis(service.url)
afterAll(() => redis.quit().then(service.stop))

const { keys, job: stored } = JSON.parse(storedJobs('jobs-redis.json'))
const options = { env: { REDIS_URL: service.url }, prefix: undefined }

test('a job on Redis that has a row in the outbox runs, and a later one is left', async () => {
  const db = await jobsDatabase(`update tenon_outbox set id = '${stored.data.messageId}'`)
  const queue = new Queue('jobs', { connection: redis, prefix: 'tenon' })
  onTestFinished(() => queue.close())
  const later = await queue.add(stored.name, { ...stored.data, format: 3 }, { jobId: 'later' })
  await queue.add(stored.name, stored.data, stored.opts)
  const run = vi.fn()
  await openJobs(jobsThat(run), { ...options, db }).start()
  await expect
    .poll(() => run.mock.calls)
    .toMatchObject([[{ id: stored.opts.jobId, payload: order(1) }]])
  await expect.poll(() => later.getState()).toBe('delayed')
})

test("a schedule's last time is read", async () => {
  for (const [key, value] of Object.entries(keys)) await redis.hset(key, { ...value, last: 1000 })
  const jobs = openJobs({ yearly: job({ schedule: '@yearly', run() {} }) }, options)
  await jobs.start()
  await expect
    .poll(() => jobs.logger.warn.mock.calls)
    .toContainEqual([expect.objectContaining({ due: new Date('1971-01-01') }), expect.any(String)])
})
