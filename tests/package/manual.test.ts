import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { mapValues } from '../../src/common/map-values.js'
import { anchorsOf, linksOf } from '../support/markdown.js'
import { filesUnder, readText, root } from '../support/repository.js'
import { attempt } from '../support/run.js'
import { BORROWED_TYPES, writeSnippets } from '../support/snippets.js'
import { writeFiles } from '../support/temporary-folder.js'

const manual = filesUnder('docs', /\.md$/)
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'examples/tracker/README.md',
  'examples/modules/README.md',
  'examples/catalog/README.md',
  ...manual,
]

test('the README lists every page', () => {
  const listed = linksOf(readText('README.md'))
  expect(manual.filter((page) => !listed.includes(page))).toEqual([])
})

test.each(pages)('the relative links of %s lead somewhere', (page) => {
  const broken = linksOf(readText(page)).filter((link) => {
    const [path, anchor] = link.split('#')
    const target = path ? posix.join(posix.dirname(page), path) : page
    if (!existsSync(join(root, target))) return true
    return anchor && target.endsWith('.md') && !anchorsOf(readText(target)).includes(anchor)
  })
  expect(broken).toEqual([])
})

test('the snippets type-check', async () => {
  // Inside the checkout, so that the snippets find its packages.
  mkdirSync(join(root, '.scratch'), { recursive: true })
  const folder = mkdtempSync(join(root, '.scratch/manual-'))
  onTestFinished(() => rmSync(folder, { recursive: true }))

  writeSnippets(folder, Object.fromEntries(pages.map((page) => [page, readText(page)])))
  const paths = {
    ...mapValues(JSON.parse(readText('tsconfig.json')).compilerOptions.paths, (targets) =>
      targets.map((target) => join(root, target)),
    ),
    ...BORROWED_TYPES,
  }
  writeFiles(folder, {
    'canary.ts': "import { route } from 'tenonkit'\nroute(1)",
    'tsconfig.json': JSON.stringify({
      extends: '../../tsconfig.json',
      compilerOptions: { rootDir: '../..', moduleDetection: 'force', paths },
      include: ['.'],
      exclude: [],
    }),
  })
  const { stdout } = await attempt(folder, [
    join(root, 'node_modules/.bin/tsc'),
    '--pretty',
    'false',
  ])
  // Each error names its page, and the line within that page.
  expect(stdout.split(/\n(?=\S)/)).toEqual([expect.stringMatching(/^canary\.ts\(2,/)])
})
