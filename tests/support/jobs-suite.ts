import { createJobs, type Job, type JobsOptions, job } from 'tenonkit/jobs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'

export const eventually = <T>(check: () => T) =>
  vi.waitFor(check, { timeout: 25_000, interval: 10 })

/** Jobs that are closed when the test ends, with a log to look at. */
export function openJobs<Defined extends Record<string, Job>>(
  defined: Defined,
  options: JobsOptions,
) {
  const logger = { error: vi.fn(), warn: vi.fn() }
  const jobs = createJobs(defined, { logger, prefix: `${crypto.randomUUID()}:`, ...options })
  onTestFinished(() => jobs.close({ timeoutMs: 0 }))
  return Object.assign(jobs, { logger })
}

/** What jobs must do on any queue. */
export function jobsSuite(env: JobsOptions['env'], db?: JobsOptions['db']): void {
  const open = <D extends Record<string, Job>>(defined: D, options = {}) =>
    openJobs(defined, { env, db, ...options })
  const idle = { waiting: 0, delayed: 0, running: 0 }

  test("a job gets its schema's output, with dates and bigints intact", async () => {
    const run = vi.fn()
    const payload = z.object({
      at: z.date(),
      big: z.bigint(),
      size: z.string().transform((text) => text.length),
    })
    const jobs = open({ note: job({ payload, run }) })
    await jobs.start()
    const id = await jobs.enqueue('note', { at: new Date(0), big: 2n ** 70n, size: 'four' })
    await eventually(() => expect(run).toHaveBeenCalled())
    expect(run.mock.calls[0][0]).toMatchObject({
      id,
      attempt: 1,
      payload: { at: new Date(0), big: 2n ** 70n, size: 4 },
    })
  })

  test('the highest priority runs first, and equals in order of arrival', async () => {
    const ran: string[] = []
    const payload = z.string()
    const run = ({ payload }) => ran.push(payload)
    const jobs = open(
      { usual: job({ payload, run }), urgent: job({ payload, priority: 5, run }) },
      { concurrency: 1 },
    )
    await jobs.enqueue('usual', 'last', { priority: -1 })
    await jobs.enqueue('usual', 'third')
    await jobs.enqueue('usual', 'fourth')
    await jobs.enqueue('urgent', 'second')
    await jobs.enqueue('usual', 'first', { priority: 1000 })
    await jobs.enqueue('urgent', 'never', { delayMs: 40 * 86_400_000 })
    expect(await jobs.counts()).toEqual({ waiting: 5, delayed: 1, running: 0, failed: 0 })
    await jobs.start()
    await eventually(() => expect(ran).toEqual(['first', 'second', 'third', 'fourth', 'last']))
  })

  test('a job is tried again until it passes or its retries are used up', async () => {
    const tried: string[] = []
    const run = ({ payload, attempt }) => {
      tried.push(`${payload}:${attempt}`)
      if (attempt < payload) throw new Error(`attempt ${attempt}`)
    }
    const jobs = open({ flaky: job({ payload: z.number(), retries: 2, backoffMs: 1, run }) })
    await jobs.start()
    await jobs.enqueue('flaky', 2)
    const id = await jobs.enqueue('flaky', 9)
    await eventually(async () => expect(await jobs.counts()).toEqual({ ...idle, failed: 1 }))
    expect(tried.sort()).toEqual(['2:1', '2:2', '9:1', '9:2', '9:3'])
    expect(await jobs.failed()).toEqual([{ id, name: 'flaky', payload: 9, error: 'attempt 3' }])
    expect(jobs.logger.error).toHaveBeenCalledOnce()
  })

  test('a retry waits for its backoff', async () => {
    const run = vi.fn().mockRejectedValue(new Error('no'))
    const jobs = open({ slow: job({ retries: 1, backoffMs: 3_600_000, run }) })
    await jobs.start()
    await jobs.enqueue('slow')
    await eventually(async () => expect(await jobs.counts()).toMatchObject({ delayed: 1 }))
    expect(run).toHaveBeenCalledOnce()
  })

  test('a job that hangs fails at its timeout', async () => {
    const jobs = open({ hang: job({ timeoutMs: 5, run: () => new Promise(() => {}) }) })
    await jobs.start()
    await jobs.enqueue('hang')
    await eventually(async () =>
      expect((await jobs.failed())[0]?.error).toContain('more than 5 ms'),
    )
  })

  test('a key keeps out a second job until the first is over', async () => {
    const run = vi.fn()
    const jobs = open({ sync: job({ run }) })
    const enqueue = () => jobs.enqueue('sync', undefined, { key: 'user:1' })
    const first = await enqueue()
    expect(await enqueue()).toBe(first)
    await jobs.start()
    await eventually(async () => expect(await jobs.counts()).toMatchObject(idle))
    expect(run).toHaveBeenCalledOnce()
    expect(await enqueue()).not.toBe(first)
  })

  test('schedules fire at start and at intervals, and one run never overlaps the last', async () => {
    const [boot, tick, stuck] = [vi.fn(), vi.fn(), vi.fn(() => new Promise(() => {}))]
    const jobs = open({
      boot: job({ payload: z.string(), schedule: { atStart: true, payload: 'hello' }, run: boot }),
      tick: job({ schedule: { everyMs: 20 }, run: tick }),
      stuck: job({ schedule: { everyMs: 20, atStart: true }, run: stuck }),
    })
    await jobs.start()
    await eventually(() => expect(tick.mock.calls.length).toBeGreaterThan(3))
    expect(boot.mock.calls.map(([{ payload }]) => payload)).toEqual(['hello'])
    expect(stuck).toHaveBeenCalledOnce()
  })

  test('closing waits for a running job, and then takes no more', async () => {
    const log: string[] = []
    let finish = () => {}
    async function run() {
      log.push('started')
      await new Promise<void>((resolve) => {
        finish = resolve
      })
      log.push('finished')
    }
    const jobs = open({ long: job({ run }) })
    await jobs.start()
    await jobs.enqueue('long')
    await eventually(() => expect(log).toEqual(['started']))
    setTimeout(finish, 20)
    await jobs.close()
    expect(log).toEqual(['started', 'finished'])
    await expect(jobs.enqueue('long')).rejects.toMatchObject({ code: 'UNAVAILABLE' })
  })
}
