/**
 * Fields for the matching OpenAPI object that Tenon has no option for, such as `links`,
 * `callbacks`, `externalDocs` and `x-` extensions. They are exported as given and enforce nothing,
 * except `x-middleware`: a server must supply the middleware that it names.
 */
export type OpenApiFields = Readonly<Record<string, unknown>>

/** Overrides how a route is described as an MCP tool. */
export interface McpMark {
  /** Defaults to the `operationId`, or else the route's name with `_` for each dot. */
  readonly name?: string
  /** Replaces the route's summary and description. */
  readonly description?: string
  readonly readOnly?: boolean
  readonly destructive?: boolean
}

/** One named example of a call. Values are written as a caller sends and receives them. */
export interface RouteExample {
  readonly summary?: string
  readonly description?: string
  readonly params?: Readonly<Record<string, unknown>>
  readonly query?: Readonly<Record<string, unknown>>
  readonly headers?: Readonly<Record<string, unknown>>
  readonly cookies?: Readonly<Record<string, unknown>>
  readonly body?: unknown
  readonly response?: { readonly status: number; readonly body?: unknown }
}
