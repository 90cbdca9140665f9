import { describe, expect, test } from 'vitest'
import { awkward } from '../../../tests/conformance/awkward-description.js'
import * as tenon from '../../index.js'
import * as runtime from '../../openapi/import/schemas/index.js'
import { fromOpenApi, toOpenApi } from '../../openapi/index.js'
import { generatedContractAsScript } from '../../sources/generated-contract.js'
import { stamp } from '../../sources/stamp.js'
import { importFiles } from './generate.js'

const ref = (to) => ({ $ref: `#/components/${to}` })
const json = (schema) => ({ 'application/json': { schema } })
const operation = (operationId) => ({
  operationId,
  description: 'Not code: schemas.fields<A>("\nexport default',
  parameters: [ref('parameters/per-page'), { name: "a>('", in: 'query', schema: { default: 1 } }],
  responses: { 204: { description: '' }, 404: ref('responses/not_found') },
})
const sharing = {
  openapi: '3.1.0',
  info: { title: 'Sharing', version: '1' },
  paths: {
    '/a/{id}': { parameters: [ref('parameters/Id')], get: operation('a') },
    '/b/{id}': { parameters: [ref('parameters/Id')], get: operation('b') },
  },
  components: {
    parameters: {
      Id: { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
      'per-page': { name: 'per_page', in: 'query', schema: { type: 'integer' } },
    },
    responses: {
      not_found: {
        description: 'Gone',
        content: json({ properties: { why: ref('schemas/Why') } }),
      },
    },
    schemas: { Why: { type: 'string', description: "It's \\ ü ".repeat(60_000) } },
  },
}

const generate = (document) =>
  importFiles(fromOpenApi(document), { out: '.' }).map(({ text }) => text)

test('a shared parameter or response is written once, under its own name', () => {
  const [types, contract, client] = generate(sharing)
  expect(types.match(/(?<=export type )\w+/g)).toEqual([
    'Why',
    'AParams',
    'AQuery',
    'NotFoundResponse',
    'BParams',
    'BQuery',
  ])
  expect(contract.match(/per_page: fields\.perPage/g)).toHaveLength(2)
  expect(contract.match(/(?<=<types\.).Params(?=>\(fieldSets\.id\))/g)).toEqual([
    'AParams',
    'BParams',
  ])
  for (const text of [contract, client]) {
    expect(text.match(/404: responses\.notFound/g)).toHaveLength(2)
    expect(text.match(/<types\.NotFoundResponse>/g)).toHaveLength(1)
  }
})

describe('contract.ts without a compiler', () => {
  const AsyncFunction = (async () => {}).constructor
  const stamped = (document) => `${stamp(generate(document)[1], 'typescript')}`

  test.each(Object.entries({ sharing, awkward }))(
    '%s is the same contract',
    async (_, document) => {
      const source = stamped(document)
      const script = generatedContractAsScript(source)
      const exports = {}
      await AsyncFunction(
        'exports',
        'jitiImport',
        script,
      )(exports, () => ({ ...tenon, ...runtime }))
      expect(toOpenApi(exports.default)).toEqual(toOpenApi(fromOpenApi(document)))
      expect(script.split('\n')).toHaveLength(source.split('\n').length)
    },
  )

  test('an edited one is left to the compiler', () => {
    expect(generatedContractAsScript(`${stamped(awkward)}const a: 1 = 1\n`)).toBeUndefined()
  })
})

test('a lazy member is made once, and not before it is read', () => {
  const made = []
  const members = runtime.lazyMembers({ a: () => made.push('a'), b: () => made.push('b') })
  expect([Object.keys(members), members.b, members.b, made]).toEqual([['a', 'b'], 1, 1, ['b']])
})
