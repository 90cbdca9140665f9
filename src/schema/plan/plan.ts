import type { JsonSchema } from '../json-schema/json-schema.js'

/**
 * Describes a schema's common values in a form that compiles to fast code. A plan may reject a
 * value that its schema accepts, since the uncompiled path then decides, but never the reverse.
 */
export type Plan =
  ScalarPlan | ListedPlan | NullablePlan | ListPlan | ObjectPlan | TaggedPlan | OpaquePlan

const SCALAR_KINDS = ['string', 'number', 'boolean', 'date', 'bigint'] as const

export const isScalarKind = (type: unknown): type is ScalarPlan['kind'] =>
  SCALAR_KINDS.some((kind) => kind === type)

export interface ScalarPlan {
  readonly kind: (typeof SCALAR_KINDS)[number]
  /** Further checks on a value of the right type. Returns the output, or `undefined` to reject. */
  readonly verify?: (value: unknown) => unknown
}

interface ListedPlan {
  readonly kind: 'listed'
  readonly values: ReadonlySet<unknown>
}

interface NullablePlan {
  readonly kind: 'nullable'
  readonly inner: Plan
}

export interface ListPlan {
  readonly kind: 'list'
  readonly item: Plan
  readonly min: number
  readonly max: number
}

export interface FieldPlan {
  readonly name: string
  readonly plan: Plan
  readonly optional?: boolean
  /** The output where the field is absent. */
  readonly fallback?: () => unknown
}

export interface ObjectPlan {
  readonly kind: 'object'
  readonly fields: readonly FieldPlan[]
  /** Rejects a value with undeclared keys, instead of dropping them. */
  readonly exact?: boolean
  /** Rejects a class instance, which may have its own `toJSON`. */
  readonly plain?: boolean
}

export interface TaggedPlan {
  readonly kind: 'tagged'
  readonly tag: string
  readonly options: ReadonlyMap<unknown, Plan>
}

/** A part of a JSON Schema that only the uncompiled path, `project`, can write. */
interface OpaquePlan {
  readonly kind: 'opaque'
  readonly root: JsonSchema
  readonly node: JsonSchema | boolean
}

/** A schema nested deeper than this is assumed to be recursive. */
export const MAX_PLAN_DEPTH = 32
