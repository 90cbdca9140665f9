import { invalidContract } from '../../common/error.js'
import { mapValues } from '../../common/map-values.js'
import { type BodyDefinition, binary, content, form, text } from '../../contract/body.js'
import { type Method, type Route, route } from '../../contract/route.js'
import { scalar } from '../../schema/compose.js'
import { defineSchema } from '../../schema/define-schema.js'
import { runSchema } from '../../schema/run.js'
import type { Schema } from '../../schema/schema.js'
import { hasShape, shapeOf } from '../../schema/shape.js'
import { multipart } from '../../wire/body/write-multipart.js'
import type { Dialect } from '../../wire/fields/dialect.js'
import { essence, isJsonType } from '../../wire/media-type.js'
import { type Fields, isContainer } from '../../wire/value-kinds.js'
import { inDialect } from '../convert/dialects.js'
import { fieldsOf, isVoid, toPath, withAllParams } from '../convert/parts.js'
import { ANY_FIELDS, ANYTHING } from '../convert/unchecked.js'
import { toSchema } from '../zod3/from-zod3.js'
import { multipartDialect } from './dialects.js'
import type { TsRestRoute } from './ts-rest-types.js'

const NULL = scalar({ type: 'null' }, 'null', (value) => value === null)

const optionalJson = (schema: Schema, mediaType = 'application/json') =>
  content({ [mediaType]: schema }, { optional: true })

// Compares the symbol's description, so that it works with any installed copy of ts-rest.
const isMarker = (value: unknown, name: string): boolean =>
  typeof value === 'symbol' && value.description === name

/** One ts-rest route as a Tenon route. */
export function convertRoute(source: TsRestRoute, name: string, dialect: Dialect): Route {
  const { summary, description, deprecated, metadata } = source
  const path = toPath(source.path)

  /** A part's schema, or `undefined` for one that has only a type. */
  function schemaOf(part: string, value: unknown): Schema | undefined {
    const schema = toSchema(value)
    if (schema || value === undefined || value === null || typeof value === 'symbol') return schema
    throw invalidContract(
      `The ${part} of the ts-rest route "${name}" must be a schema or c.type().`,
    )
  }

  const query = source.query && (schemaOf('query', source.query) ?? ANY_FIELDS)
  return route({
    method: source.method as Method,
    path,
    params: withAllParams(schemaOf('pathParams', source.pathParams), path),
    query: query ? inDialect(query as Schema, dialect) : undefined,
    headers: toSchema(source.headers) ?? fieldsOf(Object(source.headers)),
    body: requestBody(source, schemaOf('body', source.body)),
    responses: mapValues(source.responses, (declared) => {
      const { contentType, body = declared } = Object(declared) as Fields
      const schema = schemaOf('response', body)
      return contentType ? otherBody(String(contentType), schema) : jsonBody(declared, schema)
    }) as Record<number, BodyDefinition>,
    summary,
    description,
    deprecated,
    meta: isContainer(metadata) ? metadata : undefined,
  })
}

function requestBody({ body, contentType }: TsRestRoute, schema?: Schema): BodyDefinition {
  if (!body || isMarker(body, 'ContractNoBody') || isVoid(body)) return null
  if (contentType === 'multipart/form-data') {
    return multipart(inDialect(schema ?? ANY_FIELDS, multipartDialect(schema !== undefined)))
  }
  if (contentType === 'application/x-www-form-urlencoded') return form(schema ?? ANY_FIELDS)
  return schema ? emptyIfAbsent(schema) : optionalJson(ANYTHING)
}

/** A ts-rest client may leave out an object whose fields are all optional. */
function emptyIfAbsent(schema: Schema): Schema {
  const shape = hasShape(schema) ? shapeOf(schema, 'input') : undefined
  if (shape?.type !== 'object' || shape.required?.length) return schema
  return defineSchema(
    (value) => runSchema(schema, value === undefined ? {} : value),
    (side) => shapeOf(schema, side) ?? {},
  )
}

function jsonBody(declared: unknown, schema: Schema | undefined): BodyDefinition {
  if (isMarker(declared, 'ContractNoBody') || isVoid(declared)) return null
  return schema ?? optionalJson(declared === null ? NULL : ANYTHING)
}

function otherBody(mediaType: string, schema: Schema | undefined): BodyDefinition {
  if (isJsonType(mediaType)) return content({ [mediaType]: schema ?? ANYTHING })
  const isText =
    shapeOf(schema, 'input')?.type === 'string' ||
    /^text\/|[/+-](xml|yaml|javascript|ndjson)$/.test(essence(mediaType))
  return isText ? text(mediaType, { schema }) : binary(mediaType)
}
