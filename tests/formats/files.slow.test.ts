import { cpSync, existsSync, writeFileSync } from 'node:fs'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { checkPact } from 'tenonkit/testing'
import { beforeEach, expect, test } from 'vitest'
import { writeBuild } from '../../src/codegen/build/output-folder.js'
import { writeFiles } from '../../src/codegen/output/write-files.js'
import { loadDescription } from '../../src/governance/description.js'
import { loadAccepted } from '../../src/governance/diff/findings/accepted.js'
import { diff } from '../../src/governance/diff/index.js'
import { lintSource, loadRuleSettings } from '../../src/governance/lint/lint-source.js'
import { generate } from '../../src/governance/project/generate.js'
import { openProject } from '../../src/governance/project/project.js'
import { check, edit, enterFolder, read } from '../support/projects.js'
import { readText } from '../support/repository.js'
import { contract } from './app.js'
import { jsonOf, pathOf } from './fixtures.js'

beforeEach(() => {
  enterFolder()
  cpSync(pathOf('project'), '.', { recursive: true })
  cpSync(pathOf('build'), 'build', { recursive: true })
})

const regenerate = async () => generate(await openProject(), {})
const makeLater = (file: string) => edit(file, /(?<=formatVersion"?: )1/, '2')

test('a configuration, its blueprint and its checksum manifest are used', async () => {
  expect((await check({ only: ['checksums'] })).statuses).toEqual({ checksums: 'passed' })
  edit('blueprint.yaml', 'total', 'subtotal')
  await regenerate()
  expect(read('generated/openapi.yaml')).toContain('subtotal')
})

test('a checksum manifest shows an edit', async () => {
  edit('generated/manifest.json', 'Shop', 'Stall')
  const { lines } = await check({ only: ['checksums'] })
  expect(lines).toEqual([expect.stringContaining('generated/manifest.json')])
})

test.each([
  ['generated/client/types.ts', 'typescript'],
  ['generated/openapi.yaml', 'yaml'],
  ['generated/openapi.json', 'json'],
])('%s is overwritten by its stamp, unless it is edited or of a later kind', (path, format) => {
  const stamped = read(path)
  const overwrite = () => writeFiles([{ path, format, text: '{}' }], {})
  for (const [from, to] of [
    ['total', 'sum'],
    ['sha256:', 'blake3:'],
  ]) {
    edit(path, from, to)
    expect(overwrite).toThrow(expect.objectContaining({ code: 'FILE_EDITED' }))
    writeFileSync(path, stamped)
  }
  overwrite()
  expect(read(path)).not.toContain('total')
})

test('a module manifest fits the published schema, which refuses a later one', () => {
  const fits = new Ajv2020().compile(JSON.parse(readText('schemas/manifest.json')))
  const manifest = jsonOf('project/generated/manifest.json')
  expect([manifest, { ...manifest, formatVersion: 2 }].map((one) => fits(one))).toEqual([
    true,
    false,
  ])
})

test('accepted breaks still have the ids of their findings', async () => {
  const [base, revision] = [
    await loadDescription('earlier.yaml'),
    await loadDescription('blueprint.yaml'),
  ]
  const report = diff(base, revision, { accepted: await loadAccepted('accepted.yaml') })
  expect(report).toMatchObject({ summary: { breaking: 0, accepted: 2 }, unusedAccepted: [] })
})

test('lint settings set a severity', async () => {
  const problems = await lintSource('generated/openapi.yaml', { rules: await loadRuleSettings() })
  expect(problems).toContainEqual(
    expect.objectContaining({ rule: 'operation-summary', severity: 'error' }),
  )
})

test.each([
  ['tenon.config.yaml', regenerate],
  ['blueprint.yaml', regenerate],
  ['tenon.generated.json', regenerate],
  ['accepted.yaml', () => loadAccepted('accepted.yaml')],
  ['tenon.lint.yaml', () => loadRuleSettings()],
])('a later %s is refused', async (file, use) => {
  makeLater(file)
  await expect(use()).rejects.toThrow(new RegExp(`${file}.*Upgrade tenonkit`, 's'))
})

const rebuild = () =>
  writeBuild(`${process.cwd()}/build`, { outputs: new Map([['main.js', 'new']]), sources: '' }, {})

test("a build's record lets the next build replace and remove its files", () => {
  rebuild()
  expect([read('build/main.js'), existsSync('build/stale.js')]).toEqual(['new', false])
})

test("a later build's files are left alone", () => {
  makeLater('build/.tenon-build.json')
  expect(rebuild).toThrow(expect.objectContaining({ code: 'FILE_EDITED' }))
})

test('a Pact file is checked, and a later one refused', async () => {
  const pact = jsonOf('pact.json')
  expect(await checkPact(contract, pact)).toMatchObject({
    ok: true,
    interactions: [{ problems: [] }],
  })
  pact.metadata.pactSpecification.version = '5.0'
  await expect(checkPact(contract, pact)).rejects.toThrow('The pact is of version 5.0')
})
