import { Ajv2020 } from 'ajv/dist/2020.js'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { NAMES, schemaPairs, VALUES } from '../../../tests/support/schema-pairs.js'
import { sampleValue } from '../../sampling/index.js'
import { describe } from '../description.js'
import { diff } from './index.js'

// For a longer search, set these two, and --testTimeout.
const RUNS = Number(process.env.SOUNDNESS_RUNS ?? 100)
const SEED = Number(process.env.SOUNDNESS_SEED ?? 1)

// The judge is Ajv, which the diff does not use.
const ajv = new Ajv2020({
  strict: false,
  validateSchema: false,
  allErrors: true,
  code: { optimize: false },
})

function api(schema, part) {
  const content = { 'application/json': { schema: { $ref: '#/components/schemas/Root' } } }
  const post =
    part === 'request'
      ? { requestBody: { required: true, content }, responses: { 204: { description: '' } } }
      : { responses: { 200: { description: '', content } } }
  const components = { schemas: { Root: schema } }
  return {
    openapi: '3.1.0',
    info: { title: 'T', version: '1' },
    paths: { '/': { post } },
    components,
  }
}

function check({ pair: [base, revision], part, undeclared }, counts) {
  const documents = [api(base, part), api(revision, part)]
  const { findings } = diff(...documents.map((document) => describe({ document })), { undeclared })
  const sides = documents.map(({ components }) => ({
    components,
    $ref: '#/components/schemas/Root',
  }))
  const [sent, taken] = part === 'request' ? sides : sides.toReversed()
  const [isSent, isTaken] = [sent, taken].map((schema) => ajv.compile(schema))
  const breaks = (value) => value !== undefined && isSent(value) && !isTaken(value)

  for (const { example, message } of findings.filter((finding) => finding.example)) {
    counts.examples++
    expect(breaks(example[part].body), `${message}: ${JSON.stringify(example)}`).toBe(true)
  }
  if (findings.some(({ level }) => level !== 'safe')) return
  counts.safe++
  const samples = Array.from({ length: 12 }, (_, seed) =>
    sampleValue(sent, { seed, minimal: seed < 4 }),
  )
  expect([...VALUES, ...samples].filter(breaks)).toEqual([])
}

const part = fc.constantFrom('request', 'response')

function run(inputs) {
  const counts = { safe: 0, examples: 0 }
  fc.assert(
    fc.property(inputs, (input) => check(input, counts)),
    { seed: SEED, numRuns: RUNS },
  )
  // Neither half of the property may pass for want of cases.
  expect(counts.safe).toBeGreaterThan(RUNS / 5)
  expect(counts.examples).toBeGreaterThan(RUNS / 5)
}

test('no value at all breaks a change that is safe with `undeclared`, and every example does', () => {
  run(fc.record({ pair: schemaPairs(), part, undeclared: fc.constant(true) }))
})

test('without it the same holds, as long as no property is newly declared', () => {
  const declareAll = (schema) => ({
    ...schema,
    properties: { ...Object.fromEntries(NAMES.map((name) => [name, true])), ...schema.properties },
  })
  run(fc.record({ pair: schemaPairs(declareAll), part, undeclared: fc.constant(false) }))
})
