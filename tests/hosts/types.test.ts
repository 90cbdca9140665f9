import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { root } from '../support/repository.js'
import { attempt } from '../support/run.js'
import { writeFiles } from '../support/temporary-folder.js'
import { here } from './launch.js'

const COMPILERS = {
  '5.4': here('node_modules/typescript-5.4/bin/tsc'),
  '7': join(root, 'node_modules/typescript/bin/tsc'),
}

// Inside this folder, so that it sees the same ts-rest, Zodios and Zod 3 as the other tests.
const app = here('dist/consumer')

beforeAll(async () => {
  rmSync(app, { recursive: true, force: true })
  const installed = join(app, 'node_modules/tenonkit')
  const declare = [
    '-p',
    'tsconfig.build.json',
    '--emitDeclarationOnly',
    '--outDir',
    `${installed}/dist`,
  ]
  expect(await attempt(root, ['node', COMPILERS[7], ...declare])).toMatchObject({ code: 0 })
  cpSync(join(root, 'package.json'), join(installed, 'package.json'))
  for (const folder of ['types', 'peers'])
    cpSync(here(folder), join(app, folder), { recursive: true })

  // Declarations are emitted, since that fails for a type which the package does not export.
  const compilerOptions = {
    ...{ strict: true, target: 'es2022', module: 'nodenext', types: ['node'], skipLibCheck: true },
    ...{ declaration: true, emitDeclarationOnly: true, rootDir: '.', outDir: 'out' },
  }
  writeFiles(app, {
    'package.json': '{ "type": "module" }',
    '7.json': JSON.stringify({ compilerOptions, include: ['types'] }),
    // tRPC itself needs TypeScript 5.7.
    '5.4.json': JSON.stringify({ compilerOptions, include: ['types'], exclude: ['types/trpc.ts'] }),
  })
})

test.each(Object.entries(COMPILERS))(
  'the types under types/ hold in TypeScript %s',
  async (version, tsc) => {
    const { code, stdout } = await attempt(app, [
      'node',
      tsc,
      '-p',
      `${version}.json`,
      '--pretty',
      'false',
    ])
    expect(stdout).toBe('')
    expect(code).toBe(0)
  },
)
