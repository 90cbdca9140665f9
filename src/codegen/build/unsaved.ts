import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Plugin } from 'esbuild'

/** Lets a bundle see TypeScript files as they are about to be written. */
export function unsavedFiles(texts: ReadonlyMap<string, string>): Plugin {
  return {
    name: 'unsaved-files',
    setup(esbuild) {
      esbuild.onResolve({ filter: /^\..*\.js$/ }, ({ path: specifier, resolveDir }) => {
        const path = resolve(resolveDir, specifier.replace(/js$/, 'ts'))
        // From a folder that is not there yet, esbuild finds not even the files that are.
        return texts.has(path) || existsSync(path) ? { path } : undefined
      })
      esbuild.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        texts.has(path) ? { contents: texts.get(path), loader: 'ts' } : undefined,
      )
    },
  }
}
