import { expect, onTestFinished, test, vi } from 'vitest'
import { openDatabase } from '../db/index.js'
import { createJobs, job } from './index.js'

// BullMQ 5 has these, and no backend for PostgreSQL.
vi.mock('bullmq', () => ({ Queue: class {}, Worker: class {} }))

test('with BullMQ 5, jobs on PostgreSQL name the install command before they connect', async () => {
  const db = await openDatabase({ url: 'postgres://127.0.0.1:1/unused' })
  onTestFinished(() => db.destroy())
  const jobs = createJobs({ note: job({ run() {} }) }, { env: {}, db })
  const missing = { code: 'MISSING_PEER', message: expect.stringContaining('npm install bullmq@6') }
  await expect(jobs.start()).rejects.toMatchObject(missing)
  await expect(jobs.enqueue('note')).rejects.toMatchObject(missing)
})
