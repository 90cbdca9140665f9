import { execFileSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const web = join(root, 'examples/tracker/web')

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0

/** Builds the tracker's web app, unless nothing that goes into it has changed since the last time. */
export function buildWeb() {
  const builtAt = changedAt(join(web, 'dist/index.html'))
  const sources = ['src', 'examples/tracker']
    .map((folder) => join(root, folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((path) => join(folder, path)))
    .filter((path) => /\.(tsx?|css|html|svg)$/.test(path) && !path.startsWith(join(web, 'dist')))
  if ([...sources, join(root, 'package-lock.json')].every((path) => changedAt(path) < builtAt))
    return

  // In a process of its own, so that the server does not keep the bundler's memory.
  const vite = join(root, 'node_modules/vite/bin/vite.js')
  execFileSync(process.execPath, [vite, 'build', web, '--logLevel', 'error'], {
    stdio: 'inherit',
    env: { ...process.env, NODE_ENV: 'production' },
  })
}
