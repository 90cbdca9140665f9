import type { Issue, ServerErrorCode } from '../contract/problem.js'

/** What `fail` and `refuse` can add to a reply. */
export interface FailureOptions {
  /** A sentence for the caller. */
  readonly detail?: string
  readonly headers?: Readonly<Record<string, string | readonly string[]>>
}

interface FailureFields extends FailureOptions {
  readonly data?: unknown
  readonly issues?: readonly Issue[]
}

const BRAND = Symbol.for('tenonkit.Failure')

/** An error that is meant for the caller. Anything else that is thrown becomes a bare 500. */
export class Failure extends Error {
  override readonly name = 'Failure'
  /** Whether the route declares the code, or it is one of the server's own. */
  readonly source: 'route' | 'server'
  readonly code: string
  readonly fields: FailureFields

  constructor(source: Failure['source'], code: string, fields: FailureFields = {}) {
    super(fields.detail ?? code)
    this.source = source
    this.code = code
    this.fields = fields
    Object.defineProperty(this, BRAND, {})
  }
}

/** Unlike `instanceof`, this also recognises one from a second installed copy of the package. */
export const isFailure = (error: unknown): error is Failure => BRAND in Object(error)

/** One of the server's own errors, to throw from a handler, guard, middleware or plugin. */
export function refuse(
  code: Exclude<ServerErrorCode, 'INTERNAL'>,
  options?: FailureOptions & { readonly issues?: readonly Issue[] },
): Failure {
  return new Failure('server', code, options)
}

export function fail(code: string, data?: unknown, options?: FailureOptions): Failure {
  return new Failure('route', code, { ...options, data })
}

/** The same failure with more headers, which replace any of the same name. */
export function withHeaders(
  { source, code, fields }: Failure,
  headers: FailureOptions['headers'],
): Failure {
  return new Failure(source, code, { ...fields, headers: { ...fields.headers, ...headers } })
}
