import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { fromOpenApi } from '../../src/openapi/index.js'
import { readText, root } from '../support/repository.js'

const SUITE = join(root, '../shared/corpus/json-schema')
const read = (path) => JSON.parse(readFileSync(join(SUITE, path), 'utf8'))
const jsonFiles = (folder, recursive = false) =>
  readdirSync(join(SUITE, folder), { recursive }).filter((name) => name.endsWith('.json'))

/** The suite's remote documents, as components that bear their addresses. */
const remotes = jsonFiles('remotes', true).flatMap((name) => {
  const schema = read(`remotes/${name}`)
  const $id = `http://localhost:1234/${name}`
  return (schema.$id ?? $id) === $id ? { ...schema, $id } : [schema, { $id, $ref: schema.$id }]
})

/** A schema as the request body of a description. Its `$id` makes `#` mean the schema itself. */
function bodySchema(schema) {
  const own = typeof schema === 'boolean' ? schema : { $id: 'https://suite.test/root', ...schema }
  const others = JSON.stringify(schema).includes('localhost:1234') ? remotes : []
  const content = { 'application/json': { schema: { $ref: '#/components/schemas/Subject' } } }
  const { routes } = fromOpenApi({
    openapi: '3.1.0',
    paths: { '/': { post: { operationId: 'check', requestBody: { content } } } },
    components: { schemas: { Subject: own, ...others } },
  })
  return routes.check.body.media[0].schema['~standard']
}

function verdict(schema, data) {
  try {
    return !schema().validate(data).issues
  } catch {
    return 'error'
  }
}

function runSuite(folder) {
  const failures = {}
  let total = 0
  for (const file of jsonFiles(folder)) {
    for (const group of read(`${folder}/${file}`)) {
      let schema: unknown
      const compiled = () => (schema ??= bodySchema(group.schema))
      for (const { data, valid, description } of group.tests) {
        total++
        if (verdict(compiled, data) === valid) continue
        failures[file] = [...(failures[file] ?? []), `${group.description}: ${description}`]
      }
    }
  }
  const passed = total - Object.values(failures).flat().length
  if (process.env.SHOW_FAILURES) console.log(failures)
  return `${passed} of ${total} (${((100 * passed) / total).toFixed(1)}%)`
}

afterEach(() => vi.unstubAllGlobals())

test.each(['compiled', 'interpreted'])('the JSON Schema suite, %s, passes as the docs say', (engine) => {
  const refuse = () => {
    throw new EvalError('Code generation from strings disallowed for this context')
  }
  if (engine === 'interpreted') vi.stubGlobal('Function', new Proxy(Function, { construct: refuse }))
  const rates = [runSuite('draft2020-12'), runSuite('draft2020-12/optional/format')]
  process.stdout.write(`JSON Schema suite, ${engine}: required ${rates[0]}, formats ${rates[1]}\n`)
  expect(readText('docs/import.md')).toContain(`| ${engine} | ${rates.join(' | ')} |`)
})
