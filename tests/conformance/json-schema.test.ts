import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, expect, test, vi } from 'vitest'
import { fromOpenApi } from '../../src/openapi/index.js'
import { loadOpenApi } from '../../src/openapi/load/index.js'
import { readText, root } from '../support/repository.js'
import { temporaryFolder } from '../support/temporary-folder.js'

const SUITE = join(root, '../shared/corpus/json-schema')
const read = (path) => JSON.parse(readFileSync(join(SUITE, path), 'utf8'))
const jsonFiles = (folder) =>
  readdirSync(join(SUITE, folder)).filter((name) => name.endsWith('.json'))

/** Stands in for `fetch`, with the suite's remote documents and nothing else. */
async function fetchRemote(url) {
  const [, path] = url.split('http://localhost:1234/')
  if (!path) throw new Error(`${url} is not part of the suite`)
  return Object.defineProperty(Response.json(read(`remotes/${path}`)), 'url', { value: url })
}

const content = { 'application/json': { schema: { $ref: 'subject.json' } } }
const description = JSON.stringify({
  openapi: '3.1.0',
  paths: { '/': { post: { operationId: 'check', requestBody: { content } } } },
})

/** A schema as the request body of a description, by the whole way from the file to the route. */
async function imported(schema, folder) {
  writeFileSync(join(folder, 'subject.json'), JSON.stringify(schema))
  const { document } = await loadOpenApi(join(folder, 'openapi.json'), { remote: true })
  return fromOpenApi(document).routes.check.body.media[0].schema['~standard']
}

/** An import or a check that throws counts as a failure. */
async function passRate(files) {
  const folder = temporaryFolder({ 'openapi.json': description })
  let [passed, total] = [0, 0]
  for (const file of jsonFiles(files)) {
    for (const group of read(`${files}/${file}`)) {
      const schema = imported(group.schema, folder)
      for (const { data, valid, description } of group.tests) {
        const verdict = await schema.then(({ validate }) => !validate(data).issues).catch(String)
        total++
        if (verdict === valid) passed++
        else if (process.env.SHOW_FAILURES)
          console.log(file, group.description, description, verdict)
      }
    }
  }
  return `${passed} of ${total} (${((100 * passed) / total).toFixed(1)}%)`
}

afterEach(() => vi.unstubAllGlobals())

test.each(['compiled', 'interpreted'])(
  'the JSON Schema suite, %s, passes as the docs say',
  async (engine) => {
    vi.stubGlobal('fetch', fetchRemote)
    const refuse = () => {
      throw new EvalError('Code generation from strings disallowed for this context')
    }
    if (engine === 'interpreted')
      vi.stubGlobal('Function', new Proxy(Function, { construct: refuse }))
    const rates = [await passRate('draft2020-12'), await passRate('draft2020-12/optional/format')]
    process.stdout.write(
      `JSON Schema suite, ${engine}: required ${rates[0]}, formats ${rates[1]}\n`,
    )
    expect(readText('docs/import.md')).toContain(`| ${engine} | ${rates.join(' | ')} |`)
  },
)
