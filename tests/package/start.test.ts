import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { manifest, root } from '../support/repository.js'
import { end, printed } from '../support/services.js'
import { temporaryFolder } from '../support/temporary-folder.js'

test('npm start prints the address of the docs, and keeps its data over a restart', async () => {
  // Without npm in between, a signal reaches the server itself.
  const [program, ...args] = manifest.scripts.start.split(' ')
  const env = { ...process.env, PORT: '0', DATABASE_URL: join(temporaryFolder(), 'tracker.db') }

  for (const status of [201, 409]) {
    const child = spawn(program, args, { cwd: root, env })
    onTestFinished(() => end(child, 'SIGKILL'))
    const [docs] = await printed(child, /http:\S+\/docs/)
    expect(await (await fetch(docs)).text()).toContain('<title>Tracker</title>')
    const signUp = await fetch(new URL('/api/account/register', docs), {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({
        name: 'ada',
        email: 'ada@example.com',
        password: 'analytical engine',
      }),
    })
    expect(signUp.status).toBe(status)
    await end(child, 'SIGTERM')
    expect(child.exitCode).toBe(0)
  }
})
