import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { Redis } from 'ioredis'
import { end } from '../support/services.js'
import type { Deployment, Instance } from './deployment.js'

/** What a fault can act on. */
export interface World {
  readonly deployment: Deployment
  /** The two instances that get calls. */
  readonly instances: Instance[]
  /** The place of the one that this fault is for. */
  readonly victim: number
  /** A seeded number from 0 up to 1. */
  readonly chance: number
  /** Makes every client give up on its current try. */
  hangUp(): void
}

async function replace({ deployment, instances, victim }: World, signal: NodeJS.Signals) {
  await end(instances[victim].child, signal)
  instances[victim] = await deployment.start()
}

const killAt = (place: string) => async (world: World) => {
  const { child, url } = world.instances[world.victim]
  const died = once(child, 'exit')
  await fetch(`${url}/trap/${place}`, {
    method: 'POST',
    headers: { authorization: 'Bearer test' },
  }).catch(() => {})
  await Promise.race([died, sleep(2000)])
  await replace(world, 'SIGKILL')
}

const pauseFor =
  (ms: number) =>
  async ({ instances, victim, chance }: World) => {
    instances[victim].child.kill('SIGSTOP')
    await sleep(ms + chance * 500)
    instances[victim].child.kill('SIGCONT')
  }

const restart =
  (name: 'postgres' | 'redis', crash: NodeJS.Signals) =>
  async ({ deployment, chance }: World) => {
    if (chance < 0.5) deployment[name].signal(crash)
    await deployment[name].halt()
    await deployment[name].resume()
  }

const ON_INSTANCES = {
  kill: (world: World) => replace(world, 'SIGKILL'),
  'kill before a commit': killAt('before-commit'),
  'kill after a commit': killAt('after-commit'),
  pause: pauseFor(200),
  'hang up': async ({ hangUp }: World) => hangUp(),
  async redeploy(world: World) {
    world.hangUp()
    await replace(world, 'SIGTERM')
  },
}

const ON_POSTGRES = {
  'cut connections': async ({ deployment }: World) => deployment.cutConnections(),
  'restart PostgreSQL': restart('postgres', 'SIGQUIT'),
}

const ON_REDIS = {
  'restart Redis': restart('redis', 'SIGKILL'),
  async 'empty Redis'({ deployment }: World) {
    const redis = new Redis(deployment.redis.url)
    await redis.flushall()
    redis.disconnect()
  },
}

/** Longer than the leases of the outbox and of jobs. It takes so long that a run has only one. */
export const LONG_PAUSE = ['pause past a lease', pauseFor(11_000)] as const

export const faultsFor = ({ postgres, redis }: Deployment) =>
  Object.entries({ ...ON_INSTANCES, ...(postgres && ON_POSTGRES), ...(redis && ON_REDIS) })
