import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { expect, test } from 'vitest'
import { manifest, root } from '../support/repository.js'
import { temporaryFolder } from '../support/temporary-folder.js'

const APPLICATION = `
  import { defineContract, route } from 'tenonkit'
  import { openDatabase } from 'tenonkit/db'
  import { createJobs, job } from 'tenonkit/jobs'
  import { createLogger, health, metrics, traceRequests } from 'tenonkit/ops'
  import { policies } from 'tenonkit/policies'
  import { createServer } from 'tenonkit/server'
  import { openStore } from 'tenonkit/stores'

  const rateLimit = { limit: 1, windowMs: 60_000 }
  const ping = route({ method: 'GET', path: '/', rateLimit, responses: { 204: null } })
  const store = await openStore({ env: {} })
  const server = createServer(defineContract({ routes: { ping } }), {
    handlers: { ping: () => ({ status: 204 }) },
    plugins: [health({ checks: { store }, jobs: createJobs({}, { env: {} }) }), policies({ store })],
  })
  for (const path of ['/', '/', '/readyz']) console.log((await server.fetch('http://localhost' + path)).status)

  const env = { REDIS_URL: 'redis://127.0.0.1' }
  const needs = [openDatabase, () => openStore({ env }), createJobs({}, { env }).start, createLogger, metrics, traceRequests]
  for (const use of needs) await Promise.resolve().then(() => use()).catch((error) => console.log(error.message.split('Run: ')[1]))
`

test('with no optional peer, one process works, and the rest names its install command', () => {
  // Outside the checkout, no package can be found that is not in the bundle.
  const outdir = temporaryFolder()
  buildSync({
    stdin: { contents: APPLICATION, resolveDir: root },
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    platform: 'node',
    format: 'esm',
    mainFields: ['module', 'main'],
    external: Object.keys(manifest.peerDependencies),
  })
  const output = execFileSync(process.execPath, [join(outdir, 'stdin.mjs')], {
    encoding: 'utf8',
    env: {},
    cwd: outdir,
  })
  expect(output.trim().split('\n')).toEqual([
    ...['204', '429', '200'],
    ...[
      'kysely@0.28',
      'ioredis@6',
      'bullmq@6 ioredis@6',
      'pino@10',
      'prom-client@15',
      '@opentelemetry/api@1',
    ].map((peers) => `npm install ${peers}`),
  ])
})
