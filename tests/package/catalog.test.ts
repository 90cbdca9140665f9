import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { manifest, root } from '../support/repository.js'
import { run } from '../support/run.js'
import { temporaryFolder } from '../support/temporary-folder.js'

test('npm run catalog writes the static site', async () => {
  const folder = temporaryFolder()
  await run(root, [...manifest.scripts.catalog.split(' '), folder])
  expect(readFileSync(join(folder, 'sheets/dry/index.html'), 'utf8')).toContain(
    '<h1>Dry cider</h1>',
  )
})
