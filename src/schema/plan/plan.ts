import type { JsonSchema } from '../json-schema/json-schema.js'

/**
 * The common values of a schema, in a form that compiles to fast code. A plan may turn away a
 * value that its schema takes, since the plain path then decides, but never the other way round.
 */
export type Plan =
  ScalarPlan | ListedPlan | NullablePlan | ListPlan | ObjectPlan | TaggedPlan | OpaquePlan

const SCALAR_KINDS = ['string', 'number', 'boolean', 'date', 'bigint'] as const

export const isScalarKind = (type: unknown): type is ScalarPlan['kind'] =>
  SCALAR_KINDS.some((kind) => kind === type)

export interface ScalarPlan {
  readonly kind: (typeof SCALAR_KINDS)[number]
  /** Further checks on a value of the right type. It gives the output, or `undefined`. */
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
  /** Turns away a value with other keys, instead of dropping them. */
  readonly exact?: boolean
  /** Turns away an instance of a class, which may have a JSON form of its own. */
  readonly plain?: boolean
}

export interface TaggedPlan {
  readonly kind: 'tagged'
  readonly tag: string
  readonly options: ReadonlyMap<unknown, Plan>
}

/** A part of a shape that only the plain path can write. */
interface OpaquePlan {
  readonly kind: 'opaque'
  readonly root: JsonSchema
  readonly node: JsonSchema | boolean
}

/** Plans nested deeper than this are of recursive schemas. */
export const MAX_PLAN_DEPTH = 32
