import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { format, Validator } from '@cfworker/json-schema'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { expect, test } from 'vitest'
import { compiledEngine } from '../../src/openapi/import/schemas/compiled-engine.js'
import { Library } from '../../src/openapi/import/schemas/library.js'
import { WireForms } from '../../src/openapi/import/schemas/wire-forms.js'
import { loadOpenApi } from '../../src/openapi/load/index.js'
import { normalizeDocument } from '../../src/openapi/normalize/index.js'
import { sampleValue } from '../../src/sampling/index.js'
import { root } from '../support/repository.js'

const APIS = join(root, '../shared/corpus/apis')
const apis = JSON.parse(readFileSync(join(APIS, 'index.json'), 'utf8'))

test('the schemas of real APIs get values that Ajv accepts', async () => {
  const counts = { all: 0, missing: [], invalid: [] }
  for (const { entry } of apis) {
    const { document } = normalizeDocument((await loadOpenApi(join(APIS, entry))).document)
    const { schemas } = document.components
    const forms = new WireForms(new Library(schemas), 'response', {})
    const $defs = Object.fromEntries(Object.keys(schemas).map((name) => [name, forms.named(name)]))
    const options = { root: { $defs } }
    const engine = compiledEngine(forms, { Ajv2020, Validator, format })
    // Ajv takes most of the time, so it checks every fifth value.
    for (const name of Object.keys(schemas)) {
      const schema = { $ref: `#/$defs/${name}` }
      const value = sampleValue(schema, options)
      counts.all++
      if (value === undefined) counts.missing.push(`${entry} ${name}`)
      else if (counts.all % 5 === 0 && engine(schema)(value).length > 0)
        counts.invalid.push(`${entry} ${name}`)
    }
  }
  expect(counts.invalid).toEqual([])
  // Some have no valid value at all, such as a `oneOf` of two alternatives that are the same.
  expect(counts.missing.length / counts.all).toBeLessThan(0.002)
})
