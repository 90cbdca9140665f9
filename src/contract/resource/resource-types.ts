import type { TenonSchema } from '../../schema/define-schema.js'
import type { Schema, Side } from '../../schema/schema.js'

/** Fields, by the level from which they are visible. */
export type ResourceDefinition = Readonly<Record<string, Readonly<Record<string, Schema>>>>

export type BuiltInLevel = 'public' | 'authenticated' | 'admin'

/**
 * An object whose fields have access levels. `View` is the union of the levels that it shows, or
 * `null` while the caller's level decides. `Wraps` records `array()` and the like, outermost first.
 */
export interface Resource<D = ResourceDefinition, View = null, Wraps = []>
  extends TenonSchema<Value<D, View, Wraps, 'input'>, Value<D, View, Wraps, 'output'>> {
  /** Shows these levels to whoever may call the route. Any but `public` includes `authenticated`. */
  view<Name extends BuiltInLevel | LevelNames<D>>(
    ...levels: [Name, ...Name[]]
  ): Resource<D, Name, Wraps>
  array(): Resource<D, View, ['array', Wraps]>
  nullable(): Resource<D, View, [null, Wraps]>
  optional(): Resource<D, View, [undefined, Wraps]>
  /** For types only. */
  readonly '~resource': { definition: D; view: View; wraps: Wraps }
}

type LevelNames<D> = keyof D | { [Name in keyof D]: NestedNames<D[Name][keyof D[Name]]> }[keyof D]

type NestedNames<Field> = Field extends { '~resource': { definition: infer D } }
  ? LevelNames<D>
  : never

type Value<D, View, Wraps, S extends Side> = Wraps extends ['array', infer Inner]
  ? S extends 'input'
    ? readonly Value<D, View, Inner, S>[]
    : Value<D, View, Inner, S>[]
  : Wraps extends [infer Absent, infer Inner]
    ? Value<D, View, Inner, S> | Absent
    : Fields<Entries<D, Shown<View>, View, S>, Entries<D, Possible<D, View>, View, S>>

/** The levels whose fields are always there. */
type Shown<View> = 'public' | (View extends 'public' | null ? never : View | 'authenticated')

/** The levels whose fields are there for some callers. */
type Possible<D, View> = View extends null ? Exclude<keyof D, 'public'> : never

/** The fields of some levels, as a union of `[name, type]`. */
type Entries<D, Levels, View, S extends Side> = Levels extends keyof D
  ? { [Name in keyof D[Levels]]: [Name, FieldValue<D[Levels][Name], View, S>] }[keyof D[Levels]]
  : never

type FieldValue<Field, View, S extends Side> = Field extends {
  '~resource': { definition: infer D; view: null; wraps: infer Wraps }
}
  ? Value<D, View, Wraps, S>
  : Field extends Schema
    ? NonNullable<Field['~standard']['types']>[S]
    : never

type Fields<Sure, Maybe> = Flat<
  { [Entry in Sure as undefined extends TypeIn<Entry> ? never : NameIn<Entry>]: TypeIn<Entry> } & {
    [Entry in Sure as undefined extends TypeIn<Entry> ? NameIn<Entry> : never]?: TypeIn<Entry>
  } & { [Entry in Maybe as NameIn<Entry>]?: TypeIn<Entry> | undefined }
>

type NameIn<Entry> = Entry extends [infer Name extends PropertyKey, unknown] ? Name : never

type TypeIn<Entry> = Entry extends [unknown, infer Type] ? Type : never

type Flat<T> = { [Name in keyof T]: T[Name] } & {}
