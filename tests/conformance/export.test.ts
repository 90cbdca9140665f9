import { readdirSync, readFileSync } from 'node:fs'
import { Ajv } from 'ajv'
import { Ajv2020 } from 'ajv/dist/2020.js'
import { load } from 'js-yaml'
import { defineContract, errorFormat } from 'tenonkit'
import { toOpenApi } from 'tenonkit/openapi'
import { describe, expect, test } from 'vitest'
import { z } from 'zod'
import { resolveRef } from '../../src/schema/json-schema/json-schema.js'
import { OAS_SCHEMAS, officialValidator } from './official-schemas.js'
import { wideContract } from './wide-contract.js'

/** The published 3.2 schema is older than the rules that these two break. */
const ACCEPTED_BY_PUBLISHED = ['header-object-name.yaml', 'parameter-object-header-name.yaml']

function corpus(version, verdict) {
  const folder = `${OAS_SCHEMAS}/tests/${version}/${verdict}`
  return readdirSync(folder).map((name) => [name, load(readFileSync(`${folder}/${name}`, 'utf8'))])
}

function* objectsIn(value) {
  if (typeof value !== 'object' || value === null) return
  yield value
  for (const inner of Object.values(value)) yield* objectsIn(inner)
}

const withOwnErrors = defineContract({
  errorFormat: errorFormat(z.object({ error: z.string() }), ({ code }) => ({ error: code })),
  routes: wideContract,
})

describe.each(['3.0', '3.1', '3.2'])('OpenAPI %s', (version) => {
  const faultsOf = officialValidator(version)
  const document = toOpenApi(wideContract, { version })

  test('the check agrees with the official examples', () => {
    const refused = corpus(version, 'pass').filter(([, example]) => faultsOf(example).length > 0)
    expect(refused.map(([name]) => name)).toEqual([])
    if (version === '3.0') return
    const accepted = corpus(version, 'fail').filter(([, example]) => faultsOf(example).length === 0)
    expect(accepted.map(([name]) => name)).toEqual(version === '3.2' ? ACCEPTED_BY_PUBLISHED : [])
  })

  test('the check finds a fault deep inside a Schema Object', () => {
    const broken = structuredClone(document)
    broken.components.schemas.Tree.properties.children.type = 'list'
    expect(faultsOf(broken)).not.toEqual([])
  })

  test('exports are valid', () => {
    expect(faultsOf(document)).toEqual([])
    expect(faultsOf(toOpenApi(withOwnErrors, { version }))).toEqual([])
    expect(faultsOf(toOpenApi(wideContract, { version, serverErrors: false }))).toEqual([])
    expect(faultsOf(toOpenApi(defineContract({ routes: {} }), { version }))).toEqual([])
  })

  test('every reference resolves', () => {
    const references = [...objectsIn(document)].flatMap((object) => [
      ...(object.$ref ? [object.$ref] : []),
      ...Object.values(object.discriminator?.mapping ?? {}),
    ])
    expect(references.length).toBeGreaterThan(100)
    expect(references.filter((ref) => typeof resolveRef(document, ref) !== 'object')).toEqual([])
  })

  test('operation ids are unique, and parameters agree with their templates', () => {
    const ids = []
    for (const [template, item] of Object.entries(document.paths)) {
      for (const operation of [...objectsIn(item)].filter((object) => object.responses)) {
        if (!operation.operationId) continue
        ids.push(operation.operationId)
        const inPath = (operation.parameters ?? []).filter((one) => one.in === 'path')
        expect(inPath.map((one) => `{${one.name}}`)).toEqual(template.match(/\{.*?\}/g) ?? [])
      }
    }
    expect(new Set(ids).size).toBe(19)
    expect(ids).toHaveLength(19)
  })

  test('a component accepts the bytes of a value and refuses others', () => {
    const ajv = new (version === '3.0' ? Ajv : Ajv2020)({ strict: false, validateFormats: false })
    const { ValibotUser, Tree } = document.components.schemas
    const accepts = ajv.compile({ ...ValibotUser, components: { schemas: { Tree } } })
    const user = { id: '1', born: null, point: [1, null], tree: { children: [] }, nothing: {} }
    expect(accepts(user)).toBe(true)
    expect(accepts({ ...user, id: 1 })).toBe(false)
    expect(accepts({ ...user, point: [1, null, 1] })).toBe(false)
    expect(accepts({ ...user, tree: { children: [{}] } })).toBe(false)
  })
})
