import { spawn } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { BuildError } from '../build/diagnostic.js'
import type { Layout } from '../build/layout.js'
import { waitForExit } from '../build/project-tool.js'

/** Runs the project's `generate` script, and `tenon generate` if needed. Returns what changed. */
export async function regenerate({ root, scripts }: Layout): Promise<string[]> {
  const hasOutputs = readdirSync(root)
    .filter((name) => name.startsWith('tenon.config.'))
    .some((name) => readFileSync(join(root, name), 'utf8').includes('outputs'))
  const command = [scripts.generate, hasOutputs && 'tenon generate'].filter(Boolean).join(' && ')
  if (!command) return []
  const PATH = [join(root, 'node_modules/.bin'), process.env.PATH].join(delimiter)
  const child = spawn(command, { cwd: root, shell: true, env: { ...process.env, PATH } })
  const { ok, output } = await waitForExit(child)
  if (!ok) throw new BuildError([{ level: 'error', message: output.replace(/^error: /m, '') }])
  return output.split('\n').filter((line) => /^(Created|Updated|Removed|warning:) /.test(line))
}
