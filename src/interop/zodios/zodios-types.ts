import type { Body, Bytes } from '../../contract/body.js'
import type { Method, Route } from '../../contract/route.js'
import type { EmptyScope } from '../../contract/scope.js'
import type { Converted, FieldsSchema, ParamsSchema } from '../convert/part-types.js'
import type { ZodTyped } from '../zod3/from-zod3.js'

export interface ZodiosParameter {
  readonly name: string
  readonly type: 'Query' | 'Body' | 'Header' | 'Path'
  readonly description?: string
  readonly schema: ZodTyped
}

interface ZodiosError {
  readonly status: number | 'default'
  readonly description?: string
  readonly schema: ZodTyped
}

/** One entry of what `makeApi()` returns. */
export interface ZodiosEndpoint {
  readonly method: string
  readonly path: string
  readonly alias?: string
  readonly description?: string
  readonly requestFormat?: 'json' | 'form-data' | 'form-url' | 'binary' | 'text'
  readonly parameters?: readonly ZodiosParameter[]
  readonly response: ZodTyped
  readonly status?: number
  readonly responseDescription?: string
  readonly errors?: readonly ZodiosError[]
}

type ItemOf<List> = List extends readonly (infer Item)[] ? Item : never

type ParametersIn<E extends ZodiosEndpoint, Place> = Extract<
  ItemOf<E['parameters']>,
  ZodiosParameter & { readonly type: Place }
>

type Fields<P extends ZodiosParameter> = FieldsSchema<{ [One in P as One['name']]: One['schema'] }>

type BodyOf<P extends ZodiosParameter, Format> = [P] extends [never]
  ? undefined
  : Format extends 'binary'
    ? Body<Bytes, Blob>
    : Converted<P['schema']>

type Responses<E extends ZodiosEndpoint> = {
  readonly [Status in E['status'] extends number ? E['status'] : 200]: Converted<E['response']>
} & {
  readonly [One in Extract<ItemOf<E['errors']>, ZodiosError> as One['status']]: Converted<
    One['schema']
  >
}

/** An interface, so that TypeScript evaluates its members lazily. */
export interface ZodiosDefinition<E extends ZodiosEndpoint> {
  readonly method: Uppercase<E['method']> & Method
  readonly path: E['path']
  readonly params: ParamsSchema<Fields<ParametersIn<E, 'Path'>>, E['path']>
  readonly query: Fields<ParametersIn<E, 'Query'>>
  readonly headers: Fields<ParametersIn<E, 'Header'>>
  readonly body: BodyOf<ParametersIn<E, 'Body'>, E['requestFormat']>
  readonly responses: Responses<E>
}

type NameOf<E extends ZodiosEndpoint> = E['alias'] extends string
  ? E['alias']
  : `${E['method']} ${E['path']}`

/** The routes that `fromZodios` creates from endpoints. */
export type ZodiosRoutes<Endpoints extends ZodiosEndpoint> = {
  readonly [E in Endpoints as NameOf<E>]: Route<ZodiosDefinition<E>, EmptyScope>
}
