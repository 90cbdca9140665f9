import type { MaybePromise } from '../common/maybe-promise.js'
import type { Auth } from '../contract/auth.js'
import type { Body, BodyInput } from '../contract/body.js'
import type { Endpoint } from '../contract/helpers/conventions.js'
import type { ErrorDefinitions } from '../contract/problem.js'
import type { RouteDefinition } from '../contract/route.js'
import type { Output, Schema } from '../schema/schema.js'
import type { Failure } from '../server/failure.js'
import type { Extended, Middleware } from '../server/handlers/base-types.js'
import type { Anonymous, CallBasics, FailArguments } from '../server/handlers/handler-types.js'

/** What a procedure may say of its route besides its input, its output and its place. */
export interface ProcedureSettings
  extends Omit<
    RouteDefinition,
    keyof Endpoint | 'params' | 'query' | 'body' | 'responses' | 'errors' | 'jointInput'
  > {}

/** An override of what a procedure's name stands for. */
export interface RestOverride extends Partial<Endpoint> {
  /** Of a success. The default is 201 for `create` and `add`, and 200 for the others. */
  readonly status?: number
}

/** What has been said of a procedure so far. In types, what has not been said is `unknown`. */
export interface Description {
  readonly input?: Schema
  readonly output?: Schema | Body | null
  readonly errors?: ErrorDefinitions
  readonly rest?: RestOverride
  readonly settings?: ProcedureSettings
}

type Parsed<S> = S extends Schema ? Output<S> : undefined

type Setting<
  D extends Description,
  Name extends keyof ProcedureSettings,
> = D['settings'] extends ProcedureSettings ? D['settings'][Name] : unknown

/** What the handler, the guards and the middleware of a procedure are given. */
export interface ProcedureCall<Ctx, User, D extends Description> extends CallBasics<Ctx, User> {
  /** The parameters of the path together with the query or the body, checked by one schema. */
  readonly input: Parsed<D['input']>
  /** The parameters of the path as they were read, also those that the input does not name. */
  readonly params: Readonly<Record<string, unknown>>
  readonly headers: Parsed<Setting<D, 'headers'>>
  readonly cookies: Parsed<Setting<D, 'cookies'>>
  /** Never null once the procedure itself requires auth. */
  readonly user: User | Anonymous<Setting<D, 'auth'>>
  /** Makes one of the procedure's declared errors, to be thrown. */
  fail<Code extends keyof D['errors']>(
    code: Code,
    ...rest: FailArguments<D['errors'][Code]>
  ): Failure
}

/** A finished procedure, which `procedures` makes a route of. */
export interface Procedure<
  Needs = never,
  User = never,
  D extends Description = Description,
  Kind = 'query' | 'mutation',
  Result = unknown,
> {
  readonly kind: Kind
  /** For types only. */
  readonly '~types': {
    readonly description: D
    readonly result: Result
    readonly needs: (call: CallBasics<Needs, User>) => void
  }
}

type Returned<D extends Description> = unknown extends D['output']
  ? unknown
  : D['output'] extends null
    ? // biome-ignore lint/suspicious/noConfusingVoidType: a handler need not write `return`
      void
    : BodyInput<D['output']>

type Finish<Needs, Ctx, User, D extends Description, Kind> = <const Result extends Returned<D>>(
  handler: (call: ProcedureCall<Ctx, User, D>) => MaybePromise<Result>,
) => Procedure<Needs, User, D, Kind, Result>

type WithSettings<D extends Description, Added> = Omit<D, 'settings'> & {
  readonly settings: Omit<D['settings'], keyof Added> & Added
}

/**
 * Describes a procedure step by step. Each method returns a new builder, so one can be the start of
 * many. `Needs` is the context that the server must supply, and `Ctx` is what it has grown to.
 */
export interface ProcedureBuilder<Needs, Ctx, User, D extends Description> {
  input<S extends Schema>(schema: S): ProcedureBuilder<Needs, Ctx, User, D & { input: S }>
  /** Checks the result and drops undeclared fields. `null` is for no result, with status 204. */
  output<S extends Schema | Body | null>(
    schema: S,
  ): ProcedureBuilder<Needs, Ctx, User, D & { output: S }>
  /** Adds to the errors that `fail` can make. */
  errors<const E extends ErrorDefinitions>(
    errors: E,
  ): ProcedureBuilder<Needs, Ctx, User, D & { errors: E }>
  auth<const A extends Auth>(
    auth: A,
  ): ProcedureBuilder<Needs, Ctx, User, WithSettings<D, { auth: A }>>
  /** Any other option of a route, such as `summary`, `headers` or `rateLimit`. */
  settings<const S extends ProcedureSettings>(
    settings: S,
  ): ProcedureBuilder<Needs, Ctx, User, WithSettings<D, S>>
  rest<const R extends RestOverride>(
    override: R,
  ): ProcedureBuilder<Needs, Ctx, User, D & { rest: R }>
  use<Added>(
    middleware: Middleware<ProcedureCall<Ctx, User, D>, Added>,
  ): ProcedureBuilder<Needs, Extended<Ctx, Added>, User, D>
  /** Lets a call through only if the guard returns `true`. Otherwise the answer is 403. */
  guard(guard: (call: ProcedureCall<Ctx, User, D>) => MaybePromise<boolean>): this
  /** Finishes a procedure that only reads. */
  readonly query: Finish<Needs, Ctx, User, D, 'query'>
  /** Finishes a procedure that changes something. */
  readonly mutation: Finish<Needs, Ctx, User, D, 'mutation'>
}
