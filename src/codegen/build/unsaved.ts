import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Plugin } from 'esbuild'

/** An esbuild plugin that reads TypeScript files from memory, before they are written. */
export function unsavedFiles(texts: ReadonlyMap<string, string>): Plugin {
  return {
    name: 'unsaved-files',
    setup(esbuild) {
      esbuild.onResolve({ filter: /^\..*\.js$/ }, ({ path: specifier, resolveDir }) => {
        const path = resolve(resolveDir, specifier.replace(/js$/, 'ts'))
        // esbuild cannot resolve even existing files from a folder that does not exist yet.
        return texts.has(path) || existsSync(path) ? { path } : undefined
      })
      esbuild.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        texts.has(path) ? { contents: texts.get(path), loader: 'ts' } : undefined,
      )
    },
  }
}
