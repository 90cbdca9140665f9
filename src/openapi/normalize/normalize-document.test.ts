import { describe, expect, test } from 'vitest'
import { normalizeDocument } from './index.js'

const info = { title: 'T', version: '1' }
const string = { type: 'string' }
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })

function normalized(rest, version = { openapi: '3.0.3' }) {
  const { document, warnings } = normalizeDocument({ ...version, info, ...rest })
  return { ...document, codes: warnings.map(({ code }) => code) }
}

test.each([
  [{ ...string, nullable: true }, { type: ['string', 'null'] }, []],
  [{ allOf: [ref('B')], nullable: true }, { anyOf: [ref('B'), { type: 'null' }] }, []],
  [{ minimum: 1, exclusiveMinimum: true }, { exclusiveMinimum: 1 }, []],
  [{ items: [string], additionalItems: false }, { prefixItems: [string], items: false }, []],
  [
    { properties: { nullable: string, $ref: string } },
    { properties: { nullable: string, $ref: string } },
    [],
  ],
  [
    { example: { $ref: 'data', nullable: true } },
    { example: { $ref: 'data', nullable: true } },
    [],
  ],
  [{ type: 'long', maximum: '5' }, { type: 'integer', maximum: 5 }, ['UNKNOWN_TYPE', 'WRONG_FORM']],
  [{ ...string, enum: [1, 'a'] }, { ...string, enum: ['1', 'a'] }, ['WRONG_FORM']],
  [{ pattern: '(?i' }, { pattern: '(?i' }, ['INVALID_PATTERN']],
  [
    { properties: { a: { required: true } } },
    { properties: { a: {} }, required: ['a'] },
    ['REQUIRED_ON_PROPERTY'],
  ],
  [
    { ...ref('B'), maxLength: 1 },
    { ...ref('B'), 'x-ignored-keywords': { maxLength: 1 } },
    ['IGNORED_BESIDE_REF'],
  ],
])('%j becomes %j', (A, expected, warned) => {
  const { components, codes } = normalized({ components: { schemas: { A, B: string } } })
  expect([components.schemas.A, codes]).toEqual([expected, warned])
})

test('a schema whose name is not legal is renamed, and keeps its tag', () => {
  const discriminator = { propertyName: 'kind' }
  const schemas = { Pet: { oneOf: [ref('Big Cat')], discriminator }, 'Big Cat': {} }
  expect(normalized({ components: { schemas } }).components.schemas).toEqual({
    Pet: {
      oneOf: [ref('Big_Cat')],
      discriminator: { ...discriminator, mapping: { 'Big Cat': ref('Big_Cat').$ref } },
    },
    Big_Cat: {},
  })
})

test('the flaws of an operation are mended, each with a warning', () => {
  const parameters = [
    { name: 'stray', in: 'path' },
    { name: 'q', in: 'query', ...string },
  ]
  const { paths, codes } = normalized({ paths: { 'a/{id}': { get: { parameters } } } })
  expect(paths['/a/{id}'].get).toEqual({
    parameters: [
      { name: 'q', in: 'query', schema: string },
      { name: 'id', in: 'path', required: true, schema: string },
    ],
    responses: { default: { description: '' } },
  })
  expect(codes.sort()).toEqual([
    ...['MISSING_OPERATION_ID', 'MISSING_RESPONSES', 'MISSING_SCHEMA'],
    ...['UNDECLARED_PATH_PARAMETER', 'UNUSED_PATH_PARAMETER', 'WRONG_FORM'],
  ])
})

describe('Swagger 2.0', () => {
  const swagger = (post, rest?) =>
    normalized({ paths: { '/a': { post } }, ...rest }, { swagger: '2.0' })

  test('bodies, responses, servers and schemes move to their places', () => {
    const schema = { $ref: '#/definitions/A' }
    const { paths, servers, components } = swagger(
      {
        parameters: [{ name: 'a', in: 'body', required: true, schema }],
        responses: { 200: { description: 'd', schema } },
      },
      {
        host: 'h',
        basePath: '/v1',
        produces: ['text/json'],
        definitions: { A: string },
        securityDefinitions: { b: { type: 'basic' } },
      },
    )
    expect(paths['/a'].post).toMatchObject({
      requestBody: { required: true, content: { 'application/json': { schema: ref('A') } } },
      responses: { 200: { content: { 'text/json': { schema: ref('A') } } } },
    })
    expect(servers).toEqual([{ url: 'https://h/v1' }])
    expect(components).toEqual({
      schemas: { A: string },
      securitySchemes: { b: { type: 'http', scheme: 'basic' } },
    })
  })

  test('form fields with a file are multipart', () => {
    const { paths } = swagger({
      parameters: [{ name: 'f', in: 'formData', type: 'file', required: true }],
    })
    const schema = {
      type: 'object',
      properties: { f: { ...string, format: 'binary' } },
      required: ['f'],
    }
    expect(paths['/a'].post.requestBody).toEqual({
      required: true,
      content: { 'multipart/form-data': { schema } },
    })
  })
})
