import { execFile, spawn } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { type BuildOptions, build } from 'esbuild'
import { entries, manifest, root } from '../support/repository.js'
import { end, freePort, printed } from '../support/services.js'

/** A path in this suite's folder. */
export const here = (...names: string[]) => join(root, 'tests/hosts', ...names)

export const NODE_24 = here('node_modules/node/bin/node')

/** No peer may look for updates or report its use. */
const OFFLINE = {
  NEXT_TELEMETRY_DISABLED: '1',
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  NO_COLOR: '1',
  NODE_ENV: 'production',
}

const HOSTS = ['express', 'express4', 'fastify', 'hono', '@hono/node-server']

/** Bundles a module under `apps/` with Tenon's source, and gives the file. Packages stay outside. */
export async function bundle(name: string, options: BuildOptions = {}) {
  const outfile = options.outfile ?? here('dist', `${name}.js`)
  await build({
    entryPoints: [here('apps', name)],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    alias: Object.fromEntries(entries.map((entry) => [entry.name, join(root, entry.source)])),
    external: [...HOSTS, ...Object.keys(manifest.dependencies)],
    logLevel: 'error',
    ...options,
  })
  return outfile
}

/** Runs a program, such as a framework's build, to its end. */
export async function run([program, ...args]: readonly string[], cwd: string) {
  await promisify(execFile)(program, args, { cwd, env: { ...process.env, ...OFFLINE } })
}

/** Starts a server process, which listens on `PORT` and then says that it is ready. */
export async function launch([program, ...args]: readonly string[], cwd = here()) {
  const port = await freePort()
  const child = spawn(program, args, { cwd, env: { ...process.env, ...OFFLINE, PORT: `${port}` } })
  const abandon = () => child.kill('SIGKILL')
  process.once('exit', abandon)
  await printed(child, /\bready\b/i)
  return {
    url: `http://127.0.0.1:${port}`,
    close() {
      process.off('exit', abandon)
      return end(child, 'SIGKILL')
    },
  }
}

/** A launch whose server is mounted under a path. */
export const under = (path: string, target: { url: string }) => ({
  ...target,
  url: target.url + path,
})
