import { expect, test } from 'vitest'
import { entries, filesUnder, readText } from '../support/repository.js'
import { namesImportedBy } from './import-graph.js'

/** Generators hold the exports of users' files as text. */
const withoutTemplates = (text: string) => text.replace(/(?<![\\'])`(?:\\[\s\S]|[^`\\])*`/g, '')

test('a file exports only the types that another file uses', () => {
  const files = ['src', 'tests']
    .flatMap((folder) => filesUnder(folder, /\.tsx?$/))
    .filter((file) => !file.includes('/node_modules/'))
  const imported = new Set(files.flatMap((file) => namesImportedBy(file, readText(file))))
  const exported = files
    .filter((file) => file.startsWith('src/') && !entries.some(({ source }) => source === file))
    .flatMap((file) =>
      [...withoutTemplates(readText(file)).matchAll(/^export (?:type|interface) (\w+)/gm)].map(
        ([, name]) => `${name} in ${file.replace(/\.tsx?$/, '')}`,
      ),
    )
  expect(exported).toContain('Route in src/contract/route')
  expect(exported.filter((name) => !imported.has(name))).toEqual([])
})
