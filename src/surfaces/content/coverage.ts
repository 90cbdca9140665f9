type Leaf = string | number | boolean | bigint | Date

/** The fields of some data, written as `shop.name` or `products[].price`, to a depth of five. */
export type FieldPath<Data, Depth extends unknown[] = []> = unknown extends Data
  ? string
  : Depth['length'] extends 5
    ? string
    : Data extends Leaf | null | undefined
      ? never
      : Data extends readonly (infer Item)[]
        ? '[]' | `[]${Below<Item, Depth>}`
        : { [Key in keyof Data & string]: Key | `${Key}${Below<Data[Key], Depth>}` }[keyof Data &
            string]

type Below<Data, Depth extends unknown[]> = Data extends readonly unknown[]
  ? FieldPath<Data, [...Depth, 0]>
  : `.${FieldPath<Data, [...Depth, 0]>}`

/** A field that a publisher needs. Within a list, `coverage` is the share of items that must have it. */
export type Requirement<Field = string> =
  Field | { readonly field: Field; readonly coverage: number }

/** A required field that is present in too few items. */
export interface Shortfall {
  readonly field: string
  readonly present: number
  readonly total: number
}

/** The requirements that some data does not meet. Null, blank text and an empty list count as absent. */
export function shortfallsOf(data: unknown, requires: readonly Requirement[]): Shortfall[] {
  return requires.flatMap((one) => {
    const { field, coverage } = typeof one === 'string' ? { field: one, coverage: 1 } : one
    const values = (field.match(/\[\]|[^.[\]]+/g) ?? []).reduce<unknown[]>(step, [data])
    const present = values.filter(isPresent).length
    const total = values.length
    return total === 0 || present / total >= coverage ? [] : { field, present, total }
  })
}

function step(values: unknown[], key: string): unknown[] {
  if (key !== '[]') return values.map((value) => Object(value)[key])
  return values.flatMap((value) => (Array.isArray(value) ? value : [undefined]))
}

function isPresent(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() !== ''
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== null
}
