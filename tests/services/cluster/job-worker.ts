import { appendFileSync } from 'node:fs'
import { openDatabase } from 'tenonkit/db'
import { createJobs, job } from 'tenonkit/jobs'

// Enqueues a job and is killed at the point that DIES names.
const { DIES, JOURNAL = '', PREFIX } = process.env
const die = () => process.kill(process.pid, 'SIGKILL')

const db = await openDatabase()
const note = job({
  run({ id }) {
    appendFileSync(JOURNAL, `${id}\n`)
    die()
  },
})
const jobs = createJobs({ note }, { db, prefix: PREFIX, leaseMs: 1000 })
if (DIES === 'in the job') await jobs.start()
await db.transaction().execute(async () => console.log(await jobs.enqueue('note')))
if (DIES === 'after the commit') die()
