import { readdirSync, readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { Ajv2020 } from 'ajv/dist/2020.js'
import AjvDraft04 from 'ajv-draft-04'
import addFormats from 'ajv-formats'

export const OAS_SCHEMAS = fileURLToPath(
  new URL('../../../shared/corpus/oas-schemas', import.meta.url),
)

/** Ajv resolves `$dynamicRef` wrongly, so each is replaced by the reference that it stands for. */
function published(version, kind, metaRef) {
  const folder = `${OAS_SCHEMAS}/published/${version}/${kind}`
  return JSON.parse(readFileSync(`${folder}/${readdirSync(folder)[0]}`, 'utf8'), (_key, value) =>
    value?.$dynamicRef === '#meta' ? { ...value, $dynamicRef: undefined, $ref: metaRef } : value,
  )
}

/** Checks documents of one version against the official schema. Returns the faults it finds. */
export function officialValidator(version) {
  const options = { strict: false, allErrors: true, formats: { 'media-range': true, iri: true } }
  if (version === '3.0') {
    const validate = addFormats(new AjvDraft04(options)).compile(published(version, 'schema'))
    return (document) => (validate(document) ? [] : validate.errors)
  }

  // The document's schema leaves Schema Objects alone, so they are collected and checked apart.
  const schemaObjects = []
  const ajv = addFormats(new Ajv2020(options))
  ajv.addKeyword({ keyword: 'collect', validate: (_, object) => schemaObjects.push(object) > 0 })
  const schema = published(version, 'schema', '#/$defs/schema')
  schema.$defs.schema.collect = true
  const validate = ajv.compile(schema)
  const vocabulary = ajv.compile(published(version, 'meta'))

  return (document) => {
    schemaObjects.length = 0
    if (!validate(document)) return validate.errors
    return schemaObjects.flatMap((object) => {
      if (!ajv.validate('https://json-schema.org/draft/2020-12/schema', object)) return ajv.errors
      return vocabulary(object) ? [] : vocabulary.errors
    })
  }
}
