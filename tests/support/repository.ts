import { readdirSync, readFileSync } from 'node:fs'
import { join, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The folder of this checkout. */
export const root = fileURLToPath(new URL('../..', import.meta.url))

export const readText = (path: string) => readFileSync(join(root, path), 'utf8')

export const manifest = JSON.parse(readText('package.json'))

/** The files below a folder whose names match, as paths from the root with forward slashes. */
export function filesUnder(folder: string, pattern: RegExp) {
  return readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
    .map((path) => `${folder}/${path.replaceAll(sep, '/')}`)
    .filter((path) => pattern.test(path))
    .sort()
}

/** The package's subpaths, such as `tenonkit/node`, each with the source file of its entry. */
export const entries = Object.entries<{ default?: string }>(manifest.exports).flatMap(
  ([subpath, target]) =>
    target.default
      ? {
          name: `tenonkit${subpath.slice(1)}`,
          source: target.default.replace('./dist/', 'src/').replace(/\.js$/, '.ts'),
        }
      : [],
)
