import type { JsonObject } from '../../common/json.js'
import type { ListedScreen } from '../../contract/views/list-screens.js'

/** One route, as a template sees it. */
export interface OperationContext {
  /** Its path in the contract and in a client, such as `users.get`. */
  readonly name: string
  /** The last part of `name`. */
  readonly key: string
  /** The parts of `name` before the last. Empty at the top. */
  readonly service: string
  readonly operationId: string
  readonly kind: 'http' | 'stream' | 'socket'
  readonly method: string
  /** In OpenAPI syntax, such as `/users/{id}`. */
  readonly path: string
  readonly pathParams: readonly string[]
  readonly summary: string
  readonly description: string
  readonly tags: readonly string[]
  readonly deprecated: boolean
  readonly published: boolean
  /** The security schemes that it accepts. Empty if it is public. */
  readonly auth: readonly string[]
  readonly middleware: readonly string[]
  readonly hasBody: boolean
  readonly statuses: readonly string[]
  readonly errors: readonly string[]
  /** Its `x-` fields. */
  readonly extensions: JsonObject
  /** Its Operation Object. Null for a socket. */
  readonly openapi: JsonObject | null
  /** The JSON Pointer to it in `document`. */
  readonly pointer: string | null
}

interface JobContext {
  readonly name: string
  readonly description: string
  /** A readable description. Null if it runs only when it is queued. */
  readonly schedule: string | null
}

/** Passed to templates and to an output's `when`. A missing string is empty, not undefined. */
export interface TemplateContext {
  readonly module: Readonly<Record<'name' | 'title' | 'version' | 'description' | 'source', string>>
  readonly operations: readonly OperationContext[]
  readonly services: readonly { name: string; operations: readonly OperationContext[] }[]
  readonly middleware: readonly { name: string; operations: readonly OperationContext[] }[]
  readonly schemas: readonly { name: string; internal: boolean; schema: unknown }[]
  readonly dependencies: readonly { module: string; operations: readonly string[] }[]
  /** The screen of each view, with its links, actions, interactions and events. */
  readonly views: readonly ListedScreen[]
  readonly jobs: readonly JobContext[]
  readonly hasPublished: boolean
  readonly hasMiddleware: boolean
  readonly hasDependencies: boolean
  readonly hasViews: boolean
  readonly hasJobs: boolean
  /** The module's whole OpenAPI 3.1 document. */
  readonly document: JsonObject
  /** The `data` of the output. */
  readonly data: Readonly<Record<string, unknown>>
}
