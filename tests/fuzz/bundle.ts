import { join } from 'node:path'
import { build } from 'esbuild'
import { root } from '../support/repository.js'

/** Writes a program that runs in a process of its own, where its memory can be capped and measured. */
export async function bundle(outfile: string, contents: string): Promise<void> {
  await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    tsconfig: join(root, 'tsconfig.json'),
    banner: {
      js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url)",
    },
    bundle: true,
    format: 'esm',
    platform: 'node',
    outfile,
  })
}
