import { mapValues } from '../../../common/map-values.js'
import { withDependents } from '../../../common/reachable.js'
import type { Contract } from '../../../contract/contract.js'
import { Identifiers } from '../../../openapi/import/identifiers.js'
import type { NativeOptions } from '../../../openapi/import/schemas/leaf-form.js'
import { sourceOf } from '../../../openapi/import/schemas/source.js'
import { OMITTED, refsIn } from '../../../openapi/import/schemas/wire-forms.js'
import { writtenOf } from '../../../openapi/written.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'
import { someSchema } from '../../../schema/json-schema/subschemas.js'
import type { Schema } from '../../../schema/schema.js'
import { type Catalogue, type Definition, isTypeName, type Scope, TYPE_NAMES } from './catalogue.js'
import type { Use } from './uses.js'

type Forms = Record<string, Subschema>

/** The catalogue of an imported contract. A schema whose request form differs gets a second name. */
export function importedCatalogue(contract: Contract, uses: readonly Use[]): Catalogue {
  const isResponse = (schema: Schema): boolean => writtenOf(schema)?.role === 'response'
  const schemas = uses.map((use) => use.schema)
  const requests = definitionsFor(schemas.filter((schema) => !isResponse(schema)))
  const responses = definitionsFor(Object.values(contract.schemas))
  const uploads = new Set(uses.flatMap((use) => (use.kind === 'multipart' ? use.schema : [])))
  const uploaded = new Set(Object.keys(definitionsFor([...uploads])))
  const { dates, int64 } = schemas[0] ? sourceOf(schemas[0]).forms.options : ({} as NativeOptions)

  const request: Scope = { definitions: new Map(), root: { $defs: requests } }
  const response: Scope = { definitions: new Map(), root: { $defs: responses } }
  const names = new Identifiers(TYPE_NAMES)
  const listed = Object.keys(contract.schemas)
  const identifiers = names.claimAll(listed, isTypeName)
  const withInputType = namesThatDiffer(requests, responses)
  const definitions = listed.flatMap((name, index): Definition[] => {
    const identifier = identifiers[index] as string
    const hasFiles = uploaded.has(name)
    const own = {
      identifier,
      name,
      form: { schema: responses[name] ?? true, scope: response, hasFiles },
    }
    const input = withInputType.has(name) && {
      identifier: names.claim(`${identifier}Input`),
      name: undefined,
      form: { schema: requests[name] ?? true, scope: request, hasFiles },
    }
    response.definitions.set(name, own)
    request.definitions.set(name, input || own)
    return input ? [own, input] : [own]
  })

  return {
    uses,
    definitions,
    names,
    mayHoldNatives: Boolean(dates || int64),
    formOf(schema) {
      const scope = isResponse(schema) ? response : request
      return { schema: sourceOf(schema).form(), scope, hasFiles: uploads.has(schema) }
    },
  }
}

/** For schemas of one direction. */
function definitionsFor(schemas: readonly Schema[]): Forms {
  const sources = schemas.map(sourceOf)
  return sources[0]?.forms.definitionsFor(sources.map((one) => one.form())) ?? {}
}

/** The definitions that omit a property in either direction, and those that refer to them. */
function namesThatDiffer(requests: Forms, responses: Forms): Set<string> {
  const omits = (form: Subschema = true): boolean => someSchema(form, (node) => OMITTED in node)
  const differing = Object.keys(requests).filter(
    (name) => omits(requests[name]) || omits(responses[name]),
  )
  return withDependents(differing, Object.entries(mapValues(requests, refsIn)))
}
