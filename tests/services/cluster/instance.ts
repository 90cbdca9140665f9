// One process of an application, as a user would write it. What it does is noted in the file
// $JOURNAL, so that a test can count without relying on the store that is under test.
import { appendFileSync, existsSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { defineContract, route } from 'tenonkit'
import { createJobs, job } from 'tenonkit/jobs'
import { serve } from 'tenonkit/node'
import { drainOnSignal, health } from 'tenonkit/ops'
import { policies } from 'tenonkit/policies'
import { createServer } from 'tenonkit/server'
import { openStore } from 'tenonkit/stores'
import { z } from 'zod'

const { JOURNAL = '', PREFIX: prefix, STUCK } = process.env
const note = (line: string): void => appendFileSync(JOURNAL, `${line}\n`)

const post = (path: string, policies = {}) =>
  route({ method: 'POST', path, responses: { 200: z.string() }, ...policies })

const contract = defineContract({
  routes: {
    limited: post('/limited', { rateLimit: { limit: 100, windowMs: 3_600_000 } }),
    pay: post('/pay', { idempotent: true }),
    cached: post('/cached', { method: 'GET', cache: { ttlMs: 3_600_000, tags: ['all'] } }),
    write: post('/write', { invalidates: ['all'] }),
    slow: post('/slow'),
    held: post('/held'),
    enqueue: post('/enqueue/:name'),
  },
})

const work = job({
  payload: z.string(),
  async run({ payload }) {
    note(`started ${payload}`)
    if (STUCK) await new Promise(() => {})
    note(`finished ${payload}`)
  },
})

const store = await openStore({ prefix })
const jobs = createJobs({ work }, { prefix, concurrency: 3, leaseMs: 1000 })
const probes = health({ checks: { store }, jobs })

function noting(name: string, wait: () => Promise<unknown> = () => sleep(0)) {
  return async () => {
    const id = crypto.randomUUID()
    note(`${name} ${id}`)
    await wait()
    return { status: 200, body: id } as const
  }
}

async function released(): Promise<void> {
  while (!existsSync(`${JOURNAL}.release`)) await sleep(10)
}

const server = createServer(contract, {
  handlers: {
    limited: noting('limited'),
    pay: noting('pay', () => sleep(50)),
    cached: noting('cached'),
    write: noting('write'),
    slow: noting('slow', () => sleep(Math.random() * 20)),
    held: noting('held', released),
    enqueue: async ({ params }) => ({ status: 200, body: await jobs.enqueue('work', params.name) }),
  },
  plugins: [probes, policies({ store })],
})

await jobs.start()
const running = await serve(server, { port: 0 })
drainOnSignal(running, {
  health: probes,
  close: [jobs, store],
  delayMs: Number(process.env.DELAY_MS ?? 0),
})
console.log(`Listening at ${running.url}`)
