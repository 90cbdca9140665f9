import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { readText, root } from '../support/repository.js'
import { attempt } from '../support/run.js'
import { temporaryFolder } from '../support/temporary-folder.js'

/** The files in which the compiler finds fault, once one edit is made to a copy of the source. */
async function filesListedAfter(file: string, from: string, to: string) {
  const copy = temporaryFolder({})
  for (const path of ['src', 'package.json', 'tsconfig.json']) {
    cpSync(join(root, path), join(copy, path), { recursive: true })
  }
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction')
  writeFileSync(join(copy, file), readFileSync(join(copy, file), 'utf8').replace(from, to))
  const { stdout } = await attempt(copy, [process.execPath, 'node_modules/typescript/bin/tsc'])
  return [...new Set(stdout.match(/(?<=^src\/)[\w/.-]+(?=\()/gm))].sort()
}

/** The files in the first column of the table under a heading of CONTRIBUTING.md. */
function filesUnderHeading(heading: string) {
  const [section = ''] =
    readText('CONTRIBUTING.md').split(`### ${heading}\n`)[1]?.split('\n#') ?? []
  return [...(section.match(/(?<=^\| `)[\w/.-]+\.ts/gm) ?? [])].sort()
}

test('the compiler lists the steps of adding a policy', async () => {
  const start = 'export interface Policies {'
  const listed = await filesListedAfter(
    'src/contract/policies/policies.ts',
    start,
    `${start} readonly maxConcurrent?: number | false`,
  )
  expect(listed).toContain('policies/enforcement.ts')
  expect(listed).toEqual(filesUnderHeading('Adding a policy'))
})

test('the compiler lists the steps of adding a kind of body', async () => {
  const start = 'export type BodyKind ='
  const listed = await filesListedAfter('src/contract/body-kinds.ts', start, `${start} 'cbor' |`)
  expect(listed).toContain('server/request/read-body.ts')
  expect(listed).toEqual(filesUnderHeading('Adding a kind of body'))
})
