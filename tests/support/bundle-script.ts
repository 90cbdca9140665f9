import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { root } from './repository.js'

/** Bundles a script to run as a process. Under node_modules, it finds the packages that it leaves out. */
export function bundleScript(source: string, name: string) {
  const outfile = join(root, `node_modules/.cache/tenon/${name}.mjs`)
  const tsconfig = join(root, 'tsconfig.json')
  buildSync({
    entryPoints: [source],
    tsconfig,
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
  })
  return outfile
}
