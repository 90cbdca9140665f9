import { isDeepStrictEqual } from 'node:util'
import { isObject, type JsonObject, member, setMember } from '../../common/json.js'
import { type Action, overlayFault } from './read-overlay.js'
import { childOf, type Node } from './select.js'

/** An action, and where it is written. */
export interface Step {
  readonly action: Action
  /** The index of its overlay. Only actions of different overlays can conflict. */
  readonly overlay: number
  readonly pointer: string
  /** Overlay 1.0 does not forbid putting an object or a list where a primitive was. */
  readonly replacesPrimitives: boolean
}

/** Called before a step replaces the value of a node that another overlay wrote. */
type OnConflict = (node: Node, value: unknown, steps: { earlier: Step; later: Step }) => void

export const kindOf = (value: unknown): 'a list' | 'an object' | 'a primitive' =>
  Array.isArray(value) ? 'a list' : isObject(value) ? 'an object' : 'a primitive'

/** A deep copy. Unlike `structuredClone`, it also separates objects that YAML aliases share. */
export const copyOf = <T>(value: T): T => JSON.parse(JSON.stringify(value))

/** Changes a document by the rules of Overlay 1.1, and records which step wrote each value. */
export class Editor {
  /** Keyed by container, not by pointer, because removing an item moves those after it. */
  readonly #authors = new WeakMap<object, Map<string, Step>>()
  readonly #onConflict: OnConflict

  constructor(onConflict: OnConflict) {
    this.#onConflict = onConflict
  }

  /** Merges into an object, appends to a list, or replaces a primitive. */
  update(node: Node, value: unknown, step: Step): void {
    this.#merge(node, Array.isArray(node.value) && !Array.isArray(value) ? [value] : value, step)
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

  #merge(node: Node, value: unknown, step: Step): void {
    const isFree =
      node.value === undefined || (step.replacesPrimitives && kindOf(node.value) === 'a primitive')
    if (isFree) this.#write(node, value, step)
    else if (kindOf(node.value) !== kindOf(value)) {
      throw overlayFault(
        `${step.pointer}/${step.action.copy === undefined ? 'update' : 'copy'}`,
        `#${node.pointer} is ${kindOf(node.value)}, and ${kindOf(value)} cannot be merged into it.`,
        'To replace it, remove it in an action before this one, and add it to its parent.',
      )
    } else if (Array.isArray(value)) for (const item of value) this.#append(node, item, step)
    else if (!isObject(value)) this.#write(node, value, step)
    else for (const key of Object.keys(value)) this.#merge(childOf(node, key), value[key], step)
  }

  /** Appended items never conflict, except for a parameter that another overlay has added too. */
  #append(list: Node, item: unknown, step: Step): void {
    const items = list.value as unknown[]
    const conflicts = (other: unknown, at: number): boolean => {
      const isSame = ['name', 'in'].every(
        (key) => member(item, key) !== undefined && member(item, key) === member(other, key),
      )
      return isSame && this.#otherAuthor(items, `${at}`, step) !== undefined
    }
    const at = list.key === 'parameters' ? items.findIndex(conflicts) : -1
    this.#write(childOf(list, `${at < 0 ? items.length : at}`), item, step)
  }

  #write(node: Node, value: unknown, step: Step): void {
    const { parent = {}, key } = node
    const earlier = this.#otherAuthor(parent, key, step)
    if (earlier) {
      if (isDeepStrictEqual(node.value, value)) return
      this.#onConflict(node, value, { earlier, later: step })
    }
    setMember(parent as JsonObject, key, copyOf(value))
    this.#recordAuthor(parent, key, step)
  }

  /** The step that wrote a member, if it belongs to another overlay. */
  #otherAuthor(parent: object, key: string, { overlay }: Step): Step | undefined {
    const author = this.#authors.get(parent)?.get(key)
    return author?.overlay === overlay ? undefined : author
  }

  #recordAuthor(parent: object, key: string, author: Step): void {
    this.#authors.set(parent, (this.#authors.get(parent) ?? new Map()).set(key, author))
    const value = member(parent, key)
    if (typeof value !== 'object' || value === null) return
    for (const inner of Object.keys(value)) this.#recordAuthor(value, inner, author)
  }
}
