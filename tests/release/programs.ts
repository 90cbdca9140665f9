import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build, type Plugin } from 'esbuild'
import { inject } from 'vitest'
import { root } from '../support/repository.js'
import { attempt } from '../support/run.js'
import { writeFiles } from '../support/temporary-folder.js'

/** The compiler of the checkout. */
export const tsc = join(root, 'node_modules/.bin/tsc')

/** The text of a file as it was in the release. */
export const readReleased = (path: string) => readFileSync(join(inject('release'), path), 'utf8')

/** The one error of a folder that compiles. It shows that `tenonkit` was found, with its types. */
export const CANARY = /^canary\.ts\(2,/

/** Type-checks a folder with the release's settings, but without its `paths` to its own source. */
export async function compile(folder: string, options: object = {}) {
  const { compilerOptions, exclude } = JSON.parse(readReleased('tsconfig.json'))
  writeFiles(folder, {
    'canary.ts': "import { route } from 'tenonkit'\nroute(1)",
    'tsconfig.json': JSON.stringify({
      compilerOptions: { ...compilerOptions, paths: {}, ...options },
      exclude: [...exclude, 'tests'],
    }),
  })
  const { stdout } = await attempt(folder, [tsc, '--pretty', 'false'])
  return stdout.split(/\n(?=\S)/)
}

/** A module finds its data files by its own address, which a bundle would change. */
const keepAddresses: Plugin = {
  name: 'keep-addresses',
  setup: ({ onLoad }) =>
    onLoad({ filter: /\.tsx?$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll(
        'import.meta.url',
        JSON.stringify(pathToFileURL(path)),
      ),
      loader: 'default',
    })),
}

/**
 * Turns a module into JavaScript beside it, and leaves its packages for Node to find. Gives that file,
 * and the sources that went into it.
 */
export async function bundle(folder: string, file: string) {
  const outfile = join(folder, `${file}.mjs`)
  const { metafile } = await build({
    absWorkingDir: folder,
    entryPoints: [`./${file}`],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    plugins: [keepAddresses],
    metafile: true,
    logLevel: 'error',
    tsconfigRaw: { compilerOptions: { jsx: 'react-jsx', verbatimModuleSyntax: true } },
  })
  return { outfile, sources: Object.keys(metafile.inputs) }
}

/** Without the variables of the tester, which could name a real database. */
export const cleanEnv = { PATH: process.env.PATH, NO_COLOR: '1', PORT: '0' }
