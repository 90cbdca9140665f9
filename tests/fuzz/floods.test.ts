import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { beforeAll, expect, test } from 'vitest'
import { useTemporaryFolder } from '../support/temporary-folder.js'
import { bundle } from './bundle.js'
import { FLOODS } from './flood-cases.js'

const program = join(useTemporaryFolder(), 'floods.mjs')

beforeAll(() =>
  bundle(
    program,
    `import { FLOODS } from './flood-cases.js'
    import { oneRoute } from '../support/one-route.js'
    for (const { name, schema, body } of FLOODS.filter(({ name }) => name.match(process.argv[2]))) {
      const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: body() }
      const { status } = await oneRoute({ body: schema() }).server.fetch('http://localhost/', init)
      console.log(name, status)
    }`,
  ),
)

test.each([
  ['any library', '', []],
  [
    'an imported schema where code cannot be generated',
    'imported',
    ['--disallow-code-generation-from-strings'],
  ],
])('a bad body of 1 MB gets 400 under a heap of 256 MB with %s', async (_, pattern, flags) => {
  const args = ['--max-old-space-size=256', ...flags, program, pattern]
  const { stdout } = await promisify(execFile)(process.execPath, args).catch((failed) => failed)
  expect(stdout.trim().split('\n')).toEqual(
    FLOODS.filter(({ name }) => name.match(pattern)).map(({ name }) => `${name} 400`),
  )
})
