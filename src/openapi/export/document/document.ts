import type { SecuritySchemes } from '../../../contract/auth.js'
import type { Info, ServerAddress } from '../../../contract/contract.js'
import type { JsonSchema } from '../../../schema/json-schema/json-schema.js'

/** A version of OpenAPI that can be written. */
export type OpenApiVersion = '3.0' | '3.1' | '3.2'

/** An OpenAPI document as plain JSON. Fields that are not named here are `unknown`. */
export interface OpenApiDocument {
  openapi: string
  info: Info
  servers?: ServerAddress[]
  paths: Record<string, OpenApiPathItem>
  components?: OpenApiComponents
  [field: string]: unknown
}

/** The objects that the rest of a document refers to, by name. */
export interface OpenApiComponents {
  schemas?: Record<string, JsonSchema>
  responses?: Record<string, OpenApiResponse>
  securitySchemes?: SecuritySchemes
  [field: string]: unknown
}

/** The operations of one path, by method. */
export interface OpenApiPathItem {
  get?: OpenApiOperation
  head?: OpenApiOperation
  post?: OpenApiOperation
  put?: OpenApiOperation
  patch?: OpenApiOperation
  delete?: OpenApiOperation
  options?: OpenApiOperation
  trace?: OpenApiOperation
  /** In 3.2. Earlier versions have it in `x-oai-additionalOperations`. */
  query?: OpenApiOperation
  'x-oai-additionalOperations'?: Record<string, OpenApiOperation>
  [field: string]: unknown
}

/** One route. */
export interface OpenApiOperation {
  operationId: string
  summary?: string
  description?: string
  tags?: string[]
  deprecated?: boolean
  parameters?: OpenApiParameter[]
  requestBody?: {
    description?: string
    required?: boolean
    content: Record<string, OpenApiMediaType>
    [field: string]: unknown
  }
  responses: Record<string, OpenApiResponse>
  security?: Record<string, string[]>[]
  [field: string]: unknown
}

interface Field {
  description?: string
  required?: boolean
  deprecated?: boolean
  style?: string
  explode?: boolean
  schema?: JsonSchema
  content?: Record<string, OpenApiMediaType>
  [field: string]: unknown
}

/** One field of a request's path, query, headers or cookies. */
export interface OpenApiParameter extends Field {
  name: string
  in: 'path' | 'query' | 'header' | 'cookie'
}

/** A response, or with `$ref` a reference to one in `components`. */
export interface OpenApiResponse {
  $ref?: string
  description?: string
  headers?: Record<string, Field>
  content?: Record<string, OpenApiMediaType>
  [field: string]: unknown
}

/** A body in one media type. */
export interface OpenApiMediaType {
  schema?: JsonSchema
  encoding?: Record<string, Record<string, unknown>>
  examples?: Record<string, Record<string, unknown>>
  [field: string]: unknown
}
