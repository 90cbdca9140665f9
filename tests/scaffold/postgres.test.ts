import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { withApp } from 'tenonkit/testing'
import { expect, onTestFinished, test } from 'vitest'
import { run } from '../support/run.js'
import { startPostgres } from '../support/services.js'
import { temporaryFolder } from '../support/temporary-folder.js'
import { projectAt, tenon } from './project.js'

const QUIET = '--no-audit --no-fund --prefer-offline'

const HANDLERS = `import { transactional } from 'tenonkit/db'
import { base } from 'tenonkit/server'
import type { Context, User } from '../context.js'
import contract from '../contract.js'

export const greetings = base<Context, User>()
  .use(transactional())
  .for(contract.routes.greetings)
  .handle({
    async get({ query: { name }, ctx }) {
      const id = await ctx.jobs.enqueue('welcome', undefined, { delayMs: 3000 })
      if (name === 'nobody') throw new Error('Rolled back')
      return { status: 200, body: { message: id } }
    },
  })
`

test('a deployed build on PostgreSQL runs the jobs that committed, also after a restart', async () => {
  const outer = temporaryFolder()
  await run(outer, [tenon, 'init', 'app', '--yes', '--database', 'postgres', '--auth', 'none'])
  const project = projectAt(join(outer, 'app'))
  await project.run(`npm install ${QUIET}`)
  await project.run('tenon add job welcome')
  project.write({ 'src/greetings/handlers.ts': HANDLERS })
  await project.run('npm run build')

  const deployed = projectAt(join(outer, 'deployed'))
  for (const name of ['dist', 'vendor', 'package.json', 'package-lock.json']) {
    cpSync(join(project.folder, name), join(deployed.folder, name), { recursive: true })
  }
  await deployed.run(`npm ci --omit=dev ${QUIET}`)
  const postgres = await startPostgres()
  onTestFinished(postgres.stop)
  deployed.write({ '.env': `DATABASE_URL=${postgres.url}` })
  const command = ['node', 'dist/main.js']
  const app = { command, cwd: deployed.folder, ready: '/readyz', timeoutMs: 120_000 }

  const { first, id } = await withApp(app, async (first) => {
    const greet = (name: string) => fetch(`${first.url}/api/greetings?name=${name}`)
    expect((await greet('nobody')).status).toBe(500)
    return { first, id: (await (await greet('ada')).json()).message }
  })
  await withApp(app, async (second) => {
    const runs = () => (first.output + second.output).match(/.*welcome ran.*/g)
    await expect.poll(runs, { timeout: 60_000 }).toEqual([expect.stringContaining(id)])
  })
  await deployed.run('tenon jobs run welcome --from dist/jobs.js')
}, 600_000)
