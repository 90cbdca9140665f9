import type { Path } from '../schema/run.js'
import type { Input, Schema } from '../schema/schema.js'
import type { RequestPart } from './field-style.js'

export const PROBLEM_MEDIA_TYPE = 'application/problem+json'

/** The server's built-in errors, and their statuses. */
export const SERVER_ERRORS = {
  VALIDATION_FAILED: 400,
  BAD_REQUEST: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  NOT_ACCEPTABLE: 406,
  PAYLOAD_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
  RATE_LIMITED: 429,
  INTERNAL: 500,
  NOT_IMPLEMENTED: 501,
  UNAVAILABLE: 503,
} as const

/** The codes of the problems that the server itself answers with. */
export type ServerErrorCode = keyof typeof SERVER_ERRORS

/** One reason why a request is invalid. */
export interface Issue {
  readonly in: RequestPart
  readonly path: Path
  readonly message: string
}

/** The body of an error response (RFC 9457). */
export interface Problem<Code = string, Status = number> {
  readonly type: string
  readonly title: string
  readonly status: Status
  readonly code: Code
  readonly detail?: string
  readonly data?: unknown
  readonly issues?: readonly Issue[]
}

/** The body of a declared error that carries data. */
export interface ProblemWith<Code, Status, Data> extends Problem<Code, Status> {
  readonly data: Data
}

/** An error that a route's handler may raise with `fail`. */
export interface ErrorDefinition {
  readonly status: number
  readonly data?: Schema
  /** Defaults to the code in sentence case. */
  readonly title?: string
  /** A URI that documents the error. Defaults to `about:blank`. */
  readonly type?: string
  readonly description?: string
}

export type ErrorDefinitions = Readonly<Record<string, ErrorDefinition>>

/** Replaces `application/problem+json` for every error of a contract. */
export interface ErrorFormat<S extends Schema = Schema> {
  readonly schema: S
  readonly mediaType: string
  readonly format: (problem: Problem) => unknown
}

/** Describes a contract's own error body: its schema, and how a problem becomes one. */
export function errorFormat<S extends Schema>(
  schema: S,
  format: (problem: Problem) => Input<S>,
  options?: { readonly mediaType?: string },
): ErrorFormat<S> {
  return Object.freeze({ schema, format, mediaType: options?.mediaType ?? 'application/json' })
}

/** `USER_NOT_FOUND` becomes "User not found". */
export function titleOf(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).toLowerCase().replaceAll('_', ' ')
}
