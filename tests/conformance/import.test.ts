import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { importFiles } from '../../src/codegen/import/generate.js'
import { listRoutes } from '../../src/index.js'
import { fromOpenApi, toOpenApi } from '../../src/openapi/index.js'
import { loadOpenApi } from '../../src/openapi/load/index.js'
import { generatedProject } from '../support/generated-code.js'
import { root } from '../support/repository.js'
import { meaningOf, uniqueIds } from './meaning.js'
import { OAS_SCHEMAS } from './official-schemas.js'

const APIS = join(root, '../shared/corpus/apis')
const apis = JSON.parse(readFileSync(join(APIS, 'index.json'), 'utf8'))
const documents = new Map()
for (const { entry } of apis) documents.set(entry, (await loadOpenApi(join(APIS, entry))).document)

const signatures = (contract) =>
  listRoutes(contract.routes).map(({ name, method, path }) => `${name} ${method} ${path}`)

function importAll(options) {
  const { zod, ...reading } = options
  return generatedProject(
    apis.flatMap(({ entry }) =>
      importFiles(fromOpenApi(documents.get(entry), reading), { out: entry, ...options }),
    ),
  )
}

test('every description imports, type-checks, loads, and is exported as it was', () => {
  const project = importAll({})
  expect(project.typeErrors()).toBe('')
  for (const { entry, operations } of apis) {
    const contract = project.load(`${entry}/contract.ts`).default
    const exported = toOpenApi(contract)
    expect(listRoutes(contract.routes), entry).toHaveLength(operations)
    expect(signatures(project.load(`${entry}/client.ts`).default)).toEqual(signatures(contract))
    expect(meaningOf(exported), entry).toEqual(meaningOf(documents.get(entry)))
    expect(uniqueIds(exported), entry).toMatchObject(uniqueIds(documents.get(entry)))
  }
})

test('with Dates and bigints, every description type-checks', () => {
  expect(importAll({ dates: true, int64: true }).typeErrors()).toBe('')
})

test('as Zod source, every description type-checks and loads', () => {
  const project = importAll({ zod: true })
  expect(project.typeErrors()).toBe('')
  for (const { entry, operations } of apis) {
    const contract = project.load(`${entry}/contract.ts`).default
    expect(listRoutes(contract.routes), entry).toHaveLength(operations)
  }
})

test.each(['3.0', '3.1', '3.2'])(
  "the specification's own %s examples come back whole",
  async (written) => {
    const folder = join(OAS_SCHEMAS, 'tests', written, 'pass')
    // That one refers to a URL.
    for (const name of readdirSync(folder).filter(
      (one) => !one.startsWith('security-scheme-object'),
    )) {
      const { document } = await loadOpenApi(join(folder, name))
      const exported = toOpenApi(fromOpenApi(document), {
        version: written === '3.2' ? '3.2' : '3.1',
      })
      expect(meaningOf(exported), name).toEqual(meaningOf(document))
    }
  },
)
