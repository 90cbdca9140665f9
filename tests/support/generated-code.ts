import { spawnSync } from 'node:child_process'
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { buildSync } from 'esbuild'
import { entries, root } from './repository.js'
import { temporaryFolder } from './temporary-folder.js'

const paths = Object.fromEntries(entries.map(({ name, source }) => [name, [join(root, source)]]))

/** A user's project for generated files, in which `tenonkit` is today's source. */
export function generatedProject(files: readonly { path: string; text: string }[]) {
  const compilerOptions = {
    ...{ strict: true, noUnusedLocals: true, verbatimModuleSyntax: true, skipLibCheck: true },
    ...{ target: 'es2023', module: 'nodenext', types: ['node'], noEmit: true, paths },
  }
  const folder = temporaryFolder({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  })
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction')
  for (const { path, text } of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), text)
  }
  const bundle = (file: string, options: object) =>
    buildSync({
      absWorkingDir: folder,
      entryPoints: [file],
      bundle: true,
      write: false,
      ...options,
    })

  return {
    /** What the compiler objects to. */
    typeErrors() {
      const compiler = join(root, 'node_modules/typescript/bin/tsc')
      const { status, stdout, stderr } = spawnSync(process.execPath, [compiler], { cwd: folder })
      return status === 0 ? '' : `exit ${status}\n${stdout}${stderr}`
    },
    /** The exports of one of the files. */
    load(file: string) {
      const outfile = join(folder, `${file}.cjs`)
      const external = ['ajv', 'zod', '@cfworker/json-schema']
      bundle(file, { platform: 'node', format: 'cjs', external, outfile, write: true })
      return createRequire(outfile)(outfile)
    },
    /** All that a browser would be sent for one of the files. */
    forBrowser: (file: string) => bundle(file, { format: 'esm', minify: true }).outputFiles[0].text,
  }
}
