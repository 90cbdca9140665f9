import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import type { Written } from '../output/write-files.js'

/** Formats new files with the project's own Biome, if installed. Existing files are left alone. */
export function tidy(root: string, written: readonly Written[]): void {
  const biome = resolve(join(root, 'node_modules/@biomejs/biome/bin/biome'))
  const files = written
    .filter(({ path, action }) => action === 'create' && /\.tsx?$/.test(path))
    .map(({ path }) => resolve(path))
  if (files.length === 0 || !existsSync(biome)) return
  const options = { cwd: root, stdio: 'ignore', timeout: 30_000 } as const
  spawnSync(process.execPath, [biome, 'check', '--write', ...files], options)
}
