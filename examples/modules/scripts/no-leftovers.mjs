// A rule of the team's own: modules report through the audit, never to the console.
import { readFileSync } from 'node:fs'

for (const module of ['catalog', 'orders', 'shipping']) {
  const file = `${module}/module.ts`
  if (!readFileSync(file, 'utf8').includes('console.log')) continue
  console.error(`${file} has a console.log.`)
  process.exitCode = 1
}
