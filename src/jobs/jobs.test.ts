import { AsyncLocalStorage } from 'node:async_hooks'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { z } from 'zod'
import { jobsSuite, openJobs } from '../../tests/support/jobs-suite.js'
import { createJobs, job } from './index.js'
import { parseSchedule } from './schedule.js'

const env = {}
const run = () => {}

afterEach(() => void vi.useRealTimers())

describe('in one process', () => jobsSuite(env))

test('a bad payload or name is refused before anything is queued', async () => {
  const jobs = openJobs(
    { mail: job({ payload: z.object({ to: z.email() }), run }), bare: job({ run }) },
    { env },
  )
  await expect(jobs.enqueue('mail', { to: 'nobody' })).rejects.toThrow(
    /"mail" breaks its schema:\n {2}to: /,
  )
  await expect(jobs.enqueue('mail', { to: new Map() })).rejects.toThrow('cannot be stored')
  await expect(jobs.enqueue('bare', { delayMs: 5 })).rejects.toThrow('would be lost')
  await expect(jobs.enqueue('toString')).rejects.toThrow('Use one of: mail, bare.')
  expect((await jobs.counts()).waiting).toBe(0)
})

test('a job does not run in the context of the call that enqueued it', async () => {
  const request = new AsyncLocalStorage()
  const seen = []
  const jobs = openJobs({ note: job({ run: () => seen.push(request.getStore()) }) }, { env })
  await jobs.start()
  await request.run('a request', () => jobs.enqueue('note'))
  await jobs.close()
  expect(seen).toEqual([undefined])
})

test('closing runs what is due, and says what is lost', async () => {
  const ran = vi.fn()
  const jobs = openJobs({ note: job({ run: ran }) }, { env, concurrency: 1 })
  await jobs.start()
  for (const delayMs of [0, 0, 0, 60_000]) await jobs.enqueue('note', undefined, { delayMs })
  await jobs.close()
  expect(ran).toHaveBeenCalledTimes(3)
  expect(jobs.logger.warn).toHaveBeenCalledWith({ lost: 1 }, expect.stringContaining('REDIS_URL'))
})

test('jobs that are closing cannot be started', async () => {
  const jobs = openJobs({ tick: job({ schedule: '@daily', run }) }, { env })
  const closing = jobs.close()
  await expect(jobs.start()).rejects.toThrow('closed')
  await closing
})

test('a monthly schedule fires on its day, and not before', async () => {
  vi.useFakeTimers({ now: new Date('2030-01-01T00:00:01Z') })
  const ran = vi.fn()
  const jobs = createJobs({ bill: job({ schedule: '@monthly', run: ran }) }, { env })
  await jobs.start()
  expect(jobs.list()).toMatchObject([
    { schedule: '@monthly (UTC)', nextRun: new Date('2030-02-01') },
  ])
  await vi.advanceTimersByTimeAsync(120_000)
  vi.setSystemTime(new Date('2030-01-31T23:58:00Z'))
  await vi.advanceTimersByTimeAsync(119_000)
  expect(ran).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(2000)
  expect(ran).toHaveBeenCalledOnce()
  await jobs.close()
  expect(vi.getTimerCount()).toBe(0)
})

test.each([
  ['the change to summer time', '0 9 * * *', '2030-03-30T00:00Z', ['03-30T08:00', '03-31T07:00']],
  ['an hour that is skipped', '30 2 * * *', '2030-03-30T12:00Z', ['03-31T01:00', '04-01T00:30']],
  ['an hour that is repeated', '30 2 * * *', '2030-10-26T12:00Z', ['10-27T00:30', '10-28T01:30']],
])('a daily cron in Paris fires once a day across %s', (_, cron, from, expected) => {
  const { after } = parseSchedule('Job', { cron, timeZone: 'Europe/Paris' })
  const first = after(Date.parse(from))
  expect([first, after(first)].map((time) => new Date(time).toISOString().slice(5, 16))).toEqual(
    expected,
  )
})

test.each([
  [{ schedule: 'every day' }, 'cannot be used'],
  [{ schedule: '0 0 30 2 *' }, 'never fires'],
  [{ schedule: { cron: '@daily', timeZone: 'Mars/Olympus' } }, 'cannot be used'],
  [{ schedule: { cron: '@daily', timezone: 'UTC' } }, 'unknown option "timezone"'],
  [{ schedule: { cron: '@daily', everyMs: 5 } }, 'Keep one'],
  [{ schedule: { everyMs: 0 } }, 'everyMs'],
  [{ schedule: {} }, 'never fires'],
  [{ retries: -1 }, 'retries as a whole number'],
  [{ attempts: 3 }, 'unknown option "attempts"'],
  [{ payload: {} }, 'not a Standard Schema'],
])('a job with %j is refused by name', (definition, reason) => {
  const create = () => createJobs({ odd: job({ ...definition, run }) })
  expect(create).toThrow(reason)
  expect(create).toThrow('"odd"')
})

test('a schedule whose payload is wrong stops the start', async () => {
  const jobs = openJobs({ mail: job({ payload: z.string(), schedule: '@daily', run }) }, { env })
  await expect(jobs.start()).rejects.toMatchObject({ code: 'INVALID_PAYLOAD' })
})
