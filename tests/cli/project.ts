import { spawn } from 'node:child_process'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { buildSync } from 'esbuild'

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))

/** A user's project in a temporary folder, with the package installed from today's source. */
export function createProject() {
  const outer = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'tenon-cli-')))
  const folder = join(outer, 'app')
  const installed = join(folder, 'node_modules/tenonkit')
  const source = join(CHECKOUT, 'src')
  const entryPoints = fs
    .readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((name) => /(?<!\.test|\.test-d)\.ts$/.test(name))
    .map((name) => join(source, name))
  buildSync({ entryPoints, outbase: source, outdir: join(installed, 'dist'), format: 'esm' })
  fs.copyFileSync(join(CHECKOUT, 'package.json'), join(installed, 'package.json'))
  fs.symlinkSync(join(CHECKOUT, 'node_modules'), join(outer, 'node_modules'), 'junction')

  const start = (...args) =>
    spawn(process.execPath, [join(installed, 'dist/cli/main.js'), ...args], { cwd: folder })

  return {
    folder,
    start,
    run: (...args) => finished(start(...args)),
    read: (name) => fs.readFileSync(join(folder, name), 'utf8'),
    write(files) {
      for (const [name, text] of Object.entries(files)) {
        fs.mkdirSync(dirname(join(folder, name)), { recursive: true })
        fs.writeFileSync(join(folder, name), text)
      }
    },
    remove: () => fs.rmSync(outer, { recursive: true }),
  }
}

export function finished(child) {
  const output = { stdout: '', stderr: '' }
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (chunk) => {
      output[name] += chunk
    })
  }
  return new Promise((done) => child.on('close', (code) => done({ code, ...output })))
}
