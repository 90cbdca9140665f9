// The two costs that are the same on every machine, and that the tests therefore hold to a budget.
import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { buildSync } from 'esbuild'
import { program } from './type-programs.mjs'

const ROOT = join(import.meta.dirname, '../..')

/** The type instantiations in checking an API of this many routes. Throws on any type error. */
export function instantiations(framework, routes) {
  const scratch = join(import.meta.dirname, '.scratch')
  mkdirSync(scratch, { recursive: true })
  const folder = mkdtempSync(join(scratch, 'types-'))
  const config = { extends: join(ROOT, 'tsconfig.json'), include: ['api.ts'] }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config))
  for (const [name, text] of Object.entries(program(framework, routes))) {
    writeFileSync(join(folder, name), text)
  }
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc')
  const flags = ['--project', folder, '--extendedDiagnostics', '--singleThreaded']
  const { status, stdout } = spawnSync(process.execPath, [tsc, ...flags], { maxBuffer: 2 ** 28 })
  rmSync(folder, { recursive: true })
  if (status !== 0) throw new Error(`${framework} has type errors:\n${`${stdout}`.slice(0, 2000)}`)
  return Number(/Instantiations:\s+(\d+)/.exec(stdout)[1])
}

/** What each route adds to the cost of its schemas, leaving out the cost of the framework's own source. */
export function perRoute(framework, routes) {
  const growth = (name) => instantiations(name, routes) - instantiations(name, 10)
  return (growth(framework) - growth('schemas')) / (routes - 10)
}

/** The bytes of a module's bundle for browsers, minified and gzipped. */
export function gzippedSize(contents) {
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: import.meta.dirname },
    tsconfig: join(ROOT, 'tsconfig.json'),
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  })
  return gzipSync(outputFiles[0].contents).length
}
