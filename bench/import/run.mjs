// Imports GitHub's description with Tenon and with openapi-typescript, in turns, and then starts a
// server from the result. Usage: npm run build && node bench/import/run.mjs [rounds]
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'
import { median } from '../support/figures.mjs'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
const DESCRIPTION = here('node_modules/@octokit/openapi/generated/api.github.com.json')
const rounds = Number(process.argv[2] ?? 5)

const project = mkdtempSync(join(tmpdir(), 'tenon-bench-'))
process.on('exit', () => rmSync(project, { recursive: true, force: true }))
mkdirSync(join(project, 'node_modules'))
symlinkSync(here('../..'), join(project, 'node_modules/tenonkit'), 'junction')

const REPORT_MEMORY = `data:text/javascript,import { writeSync } from 'node:fs'
process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)))`.replace('\n', ';')

/** Runs Node once, and gives the seconds from start to exit and the peak memory. */
function measure(args) {
  rmSync(join(project, 'out'), { recursive: true, force: true })
  const started = performance.now()
  const { status, stderr, output } = spawnSync(
    process.execPath,
    ['--import', REPORT_MEMORY, ...args],
    {
      cwd: project,
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    },
  )
  if (status !== 0) throw new Error(`node ${args.join(' ')} failed:\n${stderr}`)
  return { seconds: (performance.now() - started) / 1000, MiB: Number(output[3]) / 1024 }
}

const serving = (loading) => `${loading}
import { listRoutes } from 'tenonkit'
import { serve } from 'tenonkit/node'
import { createServer } from 'tenonkit/server'
const handlers = {}
for (const { name } of listRoutes(contract.routes)) {
  const [group, route] = name.split('.')
  handlers[group] ??= {}
  handlers[group][route] = () => ({ status: 200, body: { key: 'value' } })
}
const { url } = await serve(createServer(contract, { handlers }), { port: 0, hostname: '127.0.0.1' })
process.exit((await fetch(url + '/emojis')).status === 200 ? 0 : 1)
`

const tenon = (out) => [here('../../dist/cli/main.js'), 'import', DESCRIPTION, '--out', out]
measure(tenon('api'))
buildSync({
  entryPoints: [join(project, 'api/contract.ts')],
  outfile: join(project, 'contract.mjs'),
})
writeFileSync(join(project, 'generated.mjs'), serving(`import contract from './contract.mjs'`))
writeFileSync(
  join(project, 'direct.mjs'),
  serving(`import { readFileSync } from 'node:fs'
import { fromOpenApi } from 'tenonkit/openapi'
const contract = fromOpenApi(JSON.parse(readFileSync(${JSON.stringify(DESCRIPTION)}, 'utf8')))`),
)

const commands = {
  'tenon import': tenon('out'),
  'openapi-typescript': [
    here('node_modules/openapi-typescript/bin/cli.js'),
    DESCRIPTION,
    '-o',
    'out/api.ts',
  ],
  'first reply, from contract.ts (compiled)': ['generated.mjs'],
  'first reply, from fromOpenApi': ['direct.mjs'],
}
const runs = Array.from({ length: rounds }, () => Object.values(commands).map(measure))
const results = Object.keys(commands).map((name, at) => ({
  name,
  seconds: Number(median(runs.map((run) => run[at].seconds)).toFixed(2)),
  MiB: Math.round(median(runs.map((run) => run[at].MiB))),
}))

const [own, peer] = results
const ratio = (unit) => (own[unit] / peer[unit]).toFixed(2)
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, median of ${rounds}`)
console.table(results)
console.log(`Tenon takes ${ratio('seconds')} of the time and ${ratio('MiB')} of the memory.`)
