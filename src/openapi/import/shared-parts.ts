import { member, objectsIn } from '../../common/json.js'
import type { NormalizedDocument } from '../normalize/index.js'

const sharedNames = new WeakMap<object, string>()

/** Records the name, if any, under which generated code declares a shared part. */
export function sharedAs<Part extends object>(name: string | undefined, part: Part): Part {
  if (name !== undefined) sharedNames.set(part, name)
  return part
}

/** The name of a response, a field's schema or a set of fields that routes share. */
export const sharedName = (part: unknown): string | undefined => sharedNames.get(part as object)

/** A large description refers to a few hundred parameters and responses many thousands of times. */
export class SharedParts {
  readonly #components: ReadonlyMap<object, string>
  readonly #read = new Map<object, unknown>()
  readonly #sets = new Map<string, object>()

  constructor({ components }: NormalizedDocument) {
    const entries = ['parameters', 'headers', 'responses'].flatMap((section) =>
      objectsIn(member(components, section)),
    )
    this.#components = new Map(entries.map(([name, node]) => [node, name]))
  }

  /** Calls `read`. For a component, passes its name and caches the result. */
  once<Part>(node: object, read: (component?: string) => Part): Part {
    const name = this.#components.get(node)
    if (name === undefined) return read()
    if (!this.#read.has(node)) this.#read.set(node, read(name))
    return this.#read.get(node) as Part
  }

  /** Calls `gather`, and caches the result for a set of components, such as `owner` and `repo`. */
  gathered<Whole extends object>(
    fields: readonly (readonly [name: string, node: object])[],
    gather: () => Whole,
  ): Whole {
    const components = fields.map(([, node]) => this.#components.get(node))
    if (components.includes(undefined)) return gather()
    const names = fields.map(([name]) => name)
    // A parameter and a header may have one name.
    const key = JSON.stringify([names, components, fields.map(([, node]) => 'in' in node)])
    const known = this.#sets.get(key) as Whole | undefined
    if (known) return sharedAs(names.join(' '), known)
    const whole = gather()
    this.#sets.set(key, whole)
    return whole
  }
}
