import { spawn } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { bundleScript } from '../../support/bundle-script.js'
import { root } from '../../support/repository.js'
import { end, printed } from '../../support/services.js'
import { temporaryFolder } from '../../support/temporary-folder.js'

/** Starts a server in a process of its own, which is killed when the test ends. */
export async function startProcess(script: string, env: NodeJS.ProcessEnv, cwd = root) {
  const child = spawn(process.execPath, [script], { cwd, env: { PATH: process.env.PATH, ...env } })
  onTestFinished(() => end(child, 'SIGKILL'))
  const exited = new Promise((resolve) => child.once('exit', resolve))
  const [, url = ''] = await printed(child, /at (http:\/\/[\d.:]+)/)
  return { child, url, exited }
}

/** Instances of `instance.ts` that share one journal, and one prefix in a Redis. */
export function cluster(redisUrl: string) {
  const bundle = bundleScript(fileURLToPath(new URL('instance.ts', import.meta.url)), 'instance')
  const journal = join(temporaryFolder({ journal: '' }), 'journal')
  const shared = { REDIS_URL: redisUrl, JOURNAL: journal, PREFIX: `${crypto.randomUUID()}:` }
  return {
    start: (env = {}) => startProcess(bundle, { ...shared, ...env }),
    /** What follows a word, on each line of the journal that begins with it. */
    noted: (word: string) =>
      Array.from(
        readFileSync(journal, 'utf8').matchAll(new RegExp(`^${word} (.*)$`, 'gm')),
        ([, rest]) => rest,
      ),
    /** Lets the calls of `/held` reply. */
    release: () => writeFileSync(`${journal}.release`, ''),
  }
}
