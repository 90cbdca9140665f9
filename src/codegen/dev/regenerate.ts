import { spawn } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { Faults } from '../build/diagnostic.js'
import type { Layout } from '../build/layout.js'
import { outcomeOf } from '../build/project-tool.js'

/** Runs the project's `generate` script, and `tenon generate` if that has work. Gives the news. */
export async function regenerate({ root, scripts }: Layout): Promise<string[]> {
  const hasOutputs = readdirSync(root)
    .filter((name) => name.startsWith('tenon.config.'))
    .some((name) => readFileSync(join(root, name), 'utf8').includes('outputs'))
  const command = [scripts.generate, hasOutputs && 'tenon generate'].filter(Boolean).join(' && ')
  if (!command) return []
  const PATH = [join(root, 'node_modules/.bin'), process.env.PATH].join(delimiter)
  const child = spawn(command, { cwd: root, shell: true, env: { ...process.env, PATH } })
  const { ok, output } = await outcomeOf(child)
  if (!ok) throw new Faults([{ level: 'error', message: output.replace(/^error: /m, '') }])
  return output.split('\n').filter((line) => /^(Created|Updated|Removed|warning:) /.test(line))
}
