import { type ChildProcess, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { connect, createServer, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { end, printed, type Service, startPostgres, startRedis } from '../support/services.js'

export const BACKENDS = ['SQLite', 'PostgreSQL', 'PostgreSQL with Redis'] as const

export type Backend = (typeof BACKENDS)[number]

export interface Instance {
  readonly child: ChildProcess
  readonly url: string
}

/** Forwards connections to a service, so that they can all be cut at once. */
async function relayTo({ url }: Service) {
  const sockets = new Set<Socket>()
  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(new URL(url).port), host: '127.0.0.1', noDelay: true })
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(one)
      one.on('error', () => {}).on('close', () => sockets.delete(one) && other.destroy())
      one.pipe(other)
    }
  }).listen(0, '127.0.0.1')
  await once(relay, 'listening')
  const cut = () => {
    for (const socket of sockets) socket.destroy()
  }
  return { url: url.replace(/:\d+/, `:${relay.address().port}`), cut, close: () => relay.close() }
}

/** The services of a backend, and the processes of one script that run on them. */
export async function deploy(
  script: string,
  backend: Backend,
  { isRelayed = true, isDurable = false } = {},
) {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-faults-'))
  const postgres = backend === 'SQLite' ? undefined : await startPostgres({ isDurable })
  const redis = backend.includes('Redis') ? await startRedis() : undefined
  const [toPostgres, toRedis] = await Promise.all(
    [postgres, redis].map((service) => (service && isRelayed ? relayTo(service) : undefined)),
  )
  const databaseUrl = postgres?.url ?? `file:${join(folder, 'app.db')}`
  const env = { DATABASE_URL: toPostgres?.url ?? databaseUrl, REDIS_URL: (toRedis ?? redis)?.url }
  const children: ChildProcess[] = []
  let log = ''

  return {
    postgres,
    redis,
    databaseUrl,
    /** The last of what the instances wrote to stderr. */
    log: () => log,
    async start(more = {}): Promise<Instance> {
      const child = spawn(process.execPath, [script], { env: { ...env, ...more } })
      children.push(child)
      child.stderr.on('data', (text) => {
        log = (log + text).slice(-20_000)
      })
      const [, url] = await printed(child, /at (http:\/\/[\d.:]+)/)
      return { child, url }
    },
    cutConnections() {
      for (const relay of [toPostgres, toRedis]) relay?.cut()
    },
    async stop() {
      await Promise.all(children.map((child) => end(child, 'SIGKILL')))
      for (const relay of [toPostgres, toRedis]) relay?.close()
      await Promise.all([postgres?.stop(), redis?.stop()])
      rmSync(folder, { recursive: true, force: true })
    },
  }
}

export type Deployment = Awaited<ReturnType<typeof deploy>>
