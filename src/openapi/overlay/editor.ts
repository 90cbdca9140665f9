import { isDeepStrictEqual } from 'node:util'
import { isObject, type JsonObject, member, setMember } from '../../common/json.js'
import { childOf, type Node } from './select.js'

/** A value that one author wrote, and another is about to replace. */
export interface Clash<Author> {
  readonly pointer: string
  readonly earlier: Author
  readonly values: readonly [earlier: unknown, later: unknown]
}

/** The one who is writing, and what to do when that goes wrong. */
export interface Pen<Author> {
  readonly author: Author
  /** Overlay 1.0 does not forbid putting an object or a list where a primitive was. */
  readonly replacesPrimitives: boolean
  isRival(earlier: Author): boolean
  onClash(clash: Clash<Author>): void
  onMismatch(node: Node, value: unknown): never
}

export const kindOf = (value: unknown): 'a list' | 'an object' | 'a primitive' =>
  Array.isArray(value) ? 'a list' : isObject(value) ? 'an object' : 'a primitive'

/** A copy that shares nothing, not even where YAML aliases made one object stand in two places. */
export const copyOf = <T>(value: T): T => JSON.parse(JSON.stringify(value))

/** Changes a document by the rules of Overlay 1.1, and remembers who wrote each place. */
export class Editor<Author> {
  /** Kept by container, not by pointer, as removing an item moves those after it. */
  readonly #authors = new WeakMap<object, Map<string, Author>>()

  /** Merges into an object, appends to a list, or replaces a primitive. */
  update(node: Node, value: unknown, pen: Pen<Author>): void {
    this.#merge(node, Array.isArray(node.value) && !Array.isArray(value) ? [value] : value, pen)
  }

  remove(nodes: readonly Node[]): void {
    // From the end, so that the positions of the others still hold.
    for (const { parent = {}, key } of nodes.toSorted(
      (a, b) => (Number(b.key) || 0) - (Number(a.key) || 0),
    )) {
      const authors = this.#authors.get(parent)
      authors?.delete(key)
      if (!Array.isArray(parent)) delete (parent as JsonObject)[key]
      else {
        parent.splice(Number(key), 1)
        const moved = Array.from(
          authors ?? [],
          ([at, author]) => [Number(at) > Number(key) ? `${Number(at) - 1}` : at, author] as const,
        )
        this.#authors.set(parent, new Map(moved))
      }
    }
  }

  #merge(node: Node, value: unknown, pen: Pen<Author>): void {
    const isFree =
      node.value === undefined || (pen.replacesPrimitives && kindOf(node.value) === 'a primitive')
    if (isFree) this.#write(node, value, pen)
    else if (kindOf(node.value) !== kindOf(value)) pen.onMismatch(node, value)
    else if (Array.isArray(value)) for (const item of value) this.#append(node, item, pen)
    else if (!isObject(value)) this.#write(node, value, pen)
    else for (const key of Object.keys(value)) this.#merge(childOf(node, key), value[key], pen)
  }

  /** A list has no places, except that parameters are known by their names. */
  #append(list: Node, item: unknown, pen: Pen<Author>): void {
    const items = list.value as unknown[]
    const isRival = (other: unknown, at: number): boolean => {
      const earlier = this.#authors.get(items)?.get(`${at}`)
      const isSame = ['name', 'in'].every(
        (key) => member(item, key) !== undefined && member(item, key) === member(other, key),
      )
      return isSame && earlier !== undefined && pen.isRival(earlier)
    }
    const at = list.key === 'parameters' ? items.findIndex(isRival) : -1
    this.#write(childOf(list, `${at < 0 ? items.length : at}`), item, pen)
  }

  #write({ parent = {}, key, value: old, pointer }: Node, value: unknown, pen: Pen<Author>): void {
    const earlier = this.#authors.get(parent)?.get(key)
    if (earlier !== undefined && pen.isRival(earlier)) {
      if (isDeepStrictEqual(old, value)) return
      pen.onClash({ pointer, earlier, values: [old, value] })
    }
    setMember(parent as JsonObject, key, copyOf(value))
    this.#sign(parent, key, pen.author)
  }

  #sign(parent: object, key: string, author: Author): void {
    this.#authors.set(parent, (this.#authors.get(parent) ?? new Map()).set(key, author))
    const value = member(parent, key)
    if (typeof value !== 'object' || value === null) return
    for (const inner of Object.keys(value)) this.#sign(value, inner, author)
  }
}
