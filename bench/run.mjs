// Installs the peers of each benchmark and runs it. Usage: npm run bench [-- folder…]
import { spawnSync } from 'node:child_process'
import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'

const isBenchmark = (name) => existsSync(join(import.meta.dirname, name, 'run.mjs'))
const chosen = process.argv.length > 2 ? process.argv.slice(2) : readdirSync(import.meta.dirname)

function run(command, args, cwd) {
  const { status } = spawnSync(command, args, { cwd, stdio: 'inherit' })
  if (status !== 0) process.exit(status ?? 1)
}

for (const name of chosen.filter(isBenchmark)) {
  const folder = join(import.meta.dirname, name)
  console.log(`\n## ${name}\n`)
  if (existsSync(join(folder, 'package-lock.json')) && !existsSync(join(folder, 'node_modules'))) {
    run('npm', ['ci', '--ignore-scripts', '--silent'], folder)
  }
  run(process.execPath, [join(folder, 'run.mjs')], join(import.meta.dirname, '..'))
}
