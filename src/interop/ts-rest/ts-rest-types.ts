import type { ContractNullType, ContractPlainType } from '@ts-rest/core'
import type { Body, Bytes } from '../../contract/body.js'
import type { Method, Route } from '../../contract/route.js'
import type { EmptyScope } from '../../contract/scope.js'
import type { Input, Schema } from '../../schema/schema.js'
import type { Converted, FieldsSchema, ParamsSchema } from '../convert/part-types.js'
import type { AsSchema, ZodTyped } from '../zod3/from-zod3.js'

/** A ts-rest route, typed loosely enough for all its versions. */
export interface TsRestRoute {
  readonly method: string
  readonly path: string
  readonly pathParams?: unknown
  readonly query?: unknown
  readonly headers?: unknown
  readonly body?: unknown
  readonly contentType?: string
  readonly responses: Readonly<Record<number, unknown>>
  readonly summary?: string
  readonly description?: string
  readonly deprecated?: boolean
  readonly metadata?: unknown
}

/** What `c.router()` returns. */
export interface TsRestRouter {
  readonly [name: string]: TsRestRoute | TsRestRouter
}

type AnySchema = Schema | ZodTyped
type Plain<T> = T extends ContractPlainType<infer Type> ? Type : T

/** A schema, or a `c.type()` as a schema. The brackets stop distribution over unions. */
type Part<T> = [T] extends [AnySchema]
  ? AsSchema<T>
  : [T] extends [ContractNullType | null | undefined]
    ? undefined
    : [T] extends [ContractPlainType<unknown>]
      ? Schema<Plain<T>>
      : undefined

/** `c.type()` headers do not exist at run time, so their type constrains only the caller. */
type Headers<T> = unknown extends T
  ? undefined
  : T extends AnySchema
    ? AsSchema<T>
    : T[keyof T] extends AnySchema | null
      ? FieldsSchema<T>
      : Schema<Plain<T>, undefined>

type OtherResponse<S> = S extends Schema ? (Input<S> extends Bytes ? Body<Bytes, Blob> : S) : null

type Response<T> = [T] extends [AnySchema]
  ? Converted<T>
  : [T] extends [ContractNullType | null]
    ? Schema<null | undefined>
    : [T] extends [ContractPlainType<unknown>]
      ? Schema<Plain<T>>
      : [T] extends [{ contentType: string; body: infer Inner }]
        ? OtherResponse<Part<Inner>>
        : null

/** An interface, so that TypeScript evaluates its members lazily. */
export interface TsRestDefinition<R extends TsRestRoute> {
  readonly method: R['method'] & Method
  readonly path: R['path']
  readonly params: R['pathParams'] extends AnySchema
    ? ParamsSchema<AsSchema<R['pathParams']>, R['path']>
    : undefined
  readonly query: Part<R['query']>
  readonly headers: Headers<R['headers']>
  readonly body: R['body'] extends AnySchema ? Converted<R['body']> : Part<R['body']>
  readonly responses: {
    readonly [Status in keyof R['responses']]: Response<R['responses'][Status]>
  }
}

/** The routes that `fromTsRest` creates from a router. */
export type TsRestRoutes<Router> = {
  readonly [Name in keyof Router]: Router[Name] extends TsRestRoute
    ? Route<TsRestDefinition<Router[Name]>, EmptyScope>
    : TsRestRoutes<Router[Name]>
}
