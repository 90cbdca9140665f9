import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { mapValues } from '../../src/common/map-values.js'
import { filesUnder, readText, root } from '../support/repository.js'
import { attempt } from '../support/run.js'
import { writeFiles } from '../support/temporary-folder.js'
import { anchorsOf, linksOf, modulesOf } from './markdown.js'

const manual = filesUnder('docs', /\.md$/)
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  'examples/tracker/README.md',
  'examples/modules/README.md',
  'examples/catalog/README.md',
  ...manual,
]

/** For a page, the suite that installs what its snippets import, and those packages or scopes. */
const BORROWED = {
  'docs/hosts.md': ['hosts', '@hono', '@types', 'express', 'hono', 'next'],
  'docs/migrating.md': ['hosts', '@zodios', 'zod'],
  'docs/auth-providers.md': ['providers', 'better-auth'],
  'docs/mock.md': ['pact', 'msw'],
}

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

  for (const page of pages) writeFiles(join(folder, page), modulesOf(readText(page)))
  for (const [page, [suite, ...names]] of Object.entries(BORROWED)) {
    const [from, to] = [
      join(root, `tests/${suite}/node_modules`),
      join(folder, page, 'node_modules'),
    ]
    expect(existsSync(from), `Run: npm ci --prefix tests/${suite}`).toBe(true)
    mkdirSync(to)
    for (const name of names) symlinkSync(join(from, name), join(to, name), 'junction')
  }
  const paths = {
    ...mapValues(JSON.parse(readText('tsconfig.json')).compilerOptions.paths, (targets) =>
      targets.map((target) => join(root, target)),
    ),
    // Its types need Zod 3 beside them, and the source and the snippets must see one copy.
    '@ts-rest/core': [join(root, 'tests/hosts/node_modules/@ts-rest/core/index.cjs.d.ts')],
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
