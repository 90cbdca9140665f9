import type { Result, RouteError, TypedRoute } from '../contract/call-types.js'
import type { ItemStream } from '../contract/realtime/stream.js'
import type { ApiError, ApiErrorKind } from '../wire/call/api-error.js'

// What TanStack needs to know of a route.

/** The data of a query: the 2xx body, or `null` where there is none. */
export type OrNull<Body> = Body extends undefined ? null : Body

/** An error response that the contract declares. */
export interface ResponseError<Reply extends Result> extends ApiError<Reply> {
  readonly kind: 'response'
  readonly status: Reply['status']
  readonly body: Reply['body']
  readonly headers: Headers
}

/** Any other failure. An `unexpected` response has its body too, but untyped. */
export interface CallError extends ApiError<Result<false, number, undefined>> {
  readonly kind: Exclude<ApiErrorKind, 'response'>
}

/** The errors thrown for a call's unsuccessful results. */
export type Thrown<Reply> = Reply extends Result<false> ? ResponseError<Reply> : never

/** The error of a query or a mutation, discriminated by `kind`, `status` and `body.code`. */
export type QueryError<R extends TypedRoute> = Thrown<RouteError<R>> | CallError

/** A partial input that selects queries. */
export type InputFilter<Input> = {
  readonly [Part in keyof Input]?: Part extends 'params' | 'query' | 'headers' | 'body'
    ? Partial<Input[Part]>
    : Input[Part]
}

type At<T, Path> = Path extends ''
  ? T
  : Path extends `${infer Name}.${infer Rest}`
    ? At<At<T, Name>, Rest>
    : Path extends keyof NonNullable<T>
      ? NonNullable<T>[Path]
      : never

/** A page's cursor or offset, or `never` if the route is not paged. Mirrors `pagingOf`. */
export type PageParam<Paging, Input, Page> = Paging extends { offset: string }
  ? number
  : Paging extends { cursor: string }
    ? Cursor<Page, Paging extends { next: infer Next } ? Next : 'nextCursor'>
    : Has<At<Input, 'query'>, 'cursor'> | Has<Page, 'nextCursor'> extends true
      ? Cursor<Page, 'nextCursor'>
      : Has<At<Input, 'query'>, 'offset'> | Has<Page, 'items'> extends true
        ? number
        : never

type Has<T, Name> = [NonNullable<T>] extends [never]
  ? false
  : Name extends keyof NonNullable<T>
    ? true
    : false

type Cursor<Page, Next> = NonNullable<At<Page, Next>> | null

type ElementOf<List> = List extends readonly (infer Item)[] ? Item : never

/** An item of a reply that is a list or a page, or `never`. */
export type ListItem<Paging, Page> =
  ElementOf<Page> | ElementOf<At<Page, Paging extends { items: infer Path } ? Path : 'items'>>

/** An item of a route's stream, or `never`. */
export type StreamItem<Body> = Body extends ItemStream<infer Item> ? Item : never

/** The value with which a route's stream ends. */
export type StreamFinal<Body> = Body extends ItemStream<unknown, infer Final> ? Final : never
