import { createJobs, job } from 'tenonkit/jobs'
import { expectTypeOf, test } from 'vitest'
import { z } from 'zod'

test('a caller gives the input of a payload schema, and the job gets its output', () => {
  const jobs = createJobs({
    mail: job({
      payload: z.object({ to: z.string(), copies: z.number().default(1) }),
      run: ({ payload }) => expectTypeOf(payload).toEqualTypeOf<{ to: string; copies: number }>(),
    }),
    sweep: job({ schedule: '@daily', run: ({ payload }) => expectTypeOf(payload).toBeUndefined() }),
  })
  jobs.enqueue('mail', { to: 'ann' }, { delayMs: 5 })
  jobs.enqueue('sweep')
  // @ts-expect-error The payload is required.
  jobs.enqueue('mail')
  // @ts-expect-error "to" is a string.
  jobs.enqueue('mail', { to: 7 })
  // @ts-expect-error There is no such job.
  jobs.run('post')
})
