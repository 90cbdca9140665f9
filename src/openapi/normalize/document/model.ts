import type { SecurityScheme } from '../../../contract/auth.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'

type Named<Value> = Readonly<Record<string, Value>>

/** The fields that nearly every OpenAPI object may carry. */
interface Described {
  readonly description?: string
  readonly [extension: `x-${string}`]: unknown
}

/** Points to a component of the same document. Follow it with `resolveReference`. */
export interface Reference {
  readonly $ref: string
  readonly summary?: string
  readonly description?: string
}

/** An OpenAPI 3.1 or 3.2 document as `normalizeDocument` leaves it. */
export interface NormalizedDocument {
  readonly openapi: string
  readonly info: Info
  readonly servers?: readonly ServerObject[]
  /** No path item here is a reference. Keys that start with `x-` are extensions, not paths. */
  readonly paths: Named<PathItem>
  readonly webhooks?: Named<PathItem | Reference>
  readonly components: Components
  readonly security?: readonly SecurityRequirement[]
  readonly tags?: readonly Tag[]
  readonly externalDocs?: ExternalDocs
  readonly jsonSchemaDialect?: string
  readonly $self?: string
  readonly [extension: `x-${string}`]: unknown
}

interface Info extends Described {
  readonly title: string
  readonly version: string
  readonly summary?: string
  readonly termsOfService?: string
  readonly contact?: { readonly name?: string; readonly url?: string; readonly email?: string }
  readonly license?: { readonly name: string; readonly url?: string; readonly identifier?: string }
}

interface ExternalDocs extends Described {
  readonly url: string
}

interface Tag extends Described {
  readonly name: string
  readonly summary?: string
  readonly parent?: string
  readonly kind?: string
  readonly externalDocs?: ExternalDocs
}

export interface ServerObject extends Described {
  readonly url: string
  readonly name?: string
  readonly variables?: Named<Described & { default: string; enum?: readonly string[] }>
}

interface Components {
  /** Every schema `$ref` is `#/components/schemas/` and one of these names, with no escapes. */
  readonly schemas: Named<Subschema>
  readonly responses?: Named<ResponseObject | Reference>
  readonly parameters?: Named<Parameter | Reference>
  readonly examples?: Named<Example | Reference>
  readonly requestBodies?: Named<RequestBody | Reference>
  readonly headers?: Named<Header | Reference>
  readonly securitySchemes?: Named<SecurityScheme | Reference>
  readonly links?: Named<LinkObject | Reference>
  readonly callbacks?: Named<Callback | Reference>
  readonly pathItems?: Named<PathItem | Reference>
  readonly mediaTypes?: Named<MediaType | Reference>
  readonly [extension: `x-${string}`]: unknown
}

export interface PathItem extends Described {
  readonly summary?: string
  readonly servers?: readonly ServerObject[]
  readonly parameters?: readonly (Parameter | Reference)[]
  readonly get?: Operation
  readonly put?: Operation
  readonly post?: Operation
  readonly delete?: Operation
  readonly options?: Operation
  readonly head?: Operation
  readonly patch?: Operation
  readonly trace?: Operation
  readonly query?: Operation
  readonly additionalOperations?: Named<Operation>
}

export interface Operation extends Described {
  readonly operationId?: string
  readonly summary?: string
  readonly tags?: readonly string[]
  readonly deprecated?: boolean
  readonly externalDocs?: ExternalDocs
  readonly parameters?: readonly (Parameter | Reference)[]
  readonly requestBody?: RequestBody | Reference
  /** By status, range (`4XX`) or `default`; never empty. Keys that start with `x-` are extensions. */
  readonly responses: Named<ResponseObject | Reference>
  readonly callbacks?: Named<Callback | Reference>
  readonly security?: readonly SecurityRequirement[]
  readonly servers?: readonly ServerObject[]
}

type Callback = Named<PathItem | Reference>

/** How a list or an object is written as text. */
export interface Serialization {
  readonly style?: string
  readonly explode?: boolean
  readonly allowReserved?: boolean
  /** A Swagger 2.0 separator that no `style` can state here. It replaces the style's comma. */
  readonly 'x-collectionFormat'?: 'ssv' | 'tsv' | 'pipes'
}

interface WithExamples {
  readonly example?: unknown
  readonly examples?: Named<Example | Reference>
}

/** Has either `schema` or `content`. */
export interface Header extends Described, Serialization, WithExamples {
  readonly required?: boolean
  readonly deprecated?: boolean
  readonly schema?: Subschema
  readonly content?: Content
}

export interface Parameter extends Header {
  readonly name: string
  readonly in: 'path' | 'query' | 'querystring' | 'header' | 'cookie'
  readonly allowEmptyValue?: boolean
}

export type Content = Named<MediaType | Reference>

export interface RequestBody extends Described {
  readonly content: Content
  readonly required?: boolean
}

export interface ResponseObject extends Described {
  readonly summary?: string
  readonly headers?: Named<Header | Reference>
  readonly content?: Content
  readonly links?: Named<LinkObject | Reference>
}

interface Encoded {
  readonly encoding?: Named<Encoding>
  readonly prefixEncoding?: readonly Encoding[]
  readonly itemEncoding?: Encoding
}

export interface MediaType extends Described, WithExamples, Encoded {
  readonly schema?: Subschema
  readonly itemSchema?: Subschema
}

interface Encoding extends Described, Serialization, Encoded {
  readonly contentType?: string
  readonly headers?: Named<Header | Reference>
}

interface Example extends Described {
  readonly summary?: string
  readonly value?: unknown
  readonly externalValue?: string
  readonly dataValue?: unknown
  readonly serializedValue?: string
}

interface LinkObject extends Described {
  readonly operationId?: string
  readonly operationRef?: string
  readonly parameters?: Named<unknown>
  readonly requestBody?: unknown
  readonly server?: ServerObject
}

/** Scopes by scheme. Every scheme in one requirement is needed; any one requirement is enough. */
export type SecurityRequirement = Named<readonly string[]>
