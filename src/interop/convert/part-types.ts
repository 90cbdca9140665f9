import type { ContractDefinition } from '../../contract/define/define-contract.js'
import type { PathParams } from '../../contract/path-template.js'
import type { Input, Output, Schema } from '../../schema/schema.js'
import type { AsSchema } from '../zod3/from-zod3.js'

/** The `defineContract` options for routes converted from another library. */
export interface ConvertOptions extends Omit<ContractDefinition, 'routes'> {}

/** A body's schema, or `null` for a schema that means "no body". */
export type Converted<S> = S extends {
  readonly _def: { readonly typeName: infer Kind extends string }
}
  ? `${Kind}` extends 'ZodVoid' | 'ZodUndefined' | 'ZodNever'
    ? null
    : AsSchema<S>
  : AsSchema<S>

type OptionalIfUndefined<T> = {
  [Name in keyof T as undefined extends T[Name] ? never : Name]: T[Name]
} & { [Name in keyof T as undefined extends T[Name] ? Name : never]?: T[Name] }

/** The type-level counterpart of `fieldsOf`. */
export type FieldsSchema<Fields> = [keyof Fields] extends [never]
  ? undefined
  : Schema<
      OptionalIfUndefined<{ [Name in keyof Fields]: Input<AsSchema<Fields[Name]>> }>,
      { [Name in keyof Fields]: Output<AsSchema<Fields[Name]>> }
    >

/** The type-level counterpart of `withAllParams`. */
export type ParamsSchema<S, Path extends string> = S extends Schema
  ? Schema<
      Omit<PathParams<Path>, keyof Input<S>> & Input<S>,
      Omit<PathParams<Path>, keyof Output<S>> & Output<S>
    >
  : undefined
