import { type JsonObject, member } from '../../../common/json.js'
import { childPointer, percentDecode, pointerKeys } from '../../../common/json-pointer.js'
import { type Kind, kindNamed } from '../document/grammar.js'
import { absolute, baseInside, type Position, walk } from '../document/walk.js'

/** A parsed file. */
export interface Source {
  readonly url: string
  readonly value: unknown
}

export interface Place extends Position {
  readonly source: Source
}

export interface Failure {
  readonly code: string
  readonly reason: string
  readonly remedy: string
}

export interface FileRequest {
  readonly url: string
  readonly from: Source
  readonly kind: Kind
}

/** A generator that yields a request for each file it needs, so it works with and without I/O. */
export type Reading<Result> = Generator<FileRequest, Result, Source | Failure>

const MAX_REF_HOPS = 32

/** Finds what references point to: by file, `$id`, anchor or JSON Pointer. */
export class Resolver {
  /** Schemas by their `$id`, and by their base URL with `#anchor`. */
  readonly #named = new Map<string, Place>()
  readonly #indexed = new Set<Source>()
  readonly #root: Place

  constructor(root: Place) {
    this.#root = root
    this.#indexed.add(root.source)
    const self = member(root.value, '$self')
    const url = typeof self === 'string' && absolute(self, root.base)
    if (url) this.#named.set(url, root)
  }

  /** Indexes a schema by its `$id` and its anchors. */
  register(schema: JsonObject, at: Position, source: Source): void {
    const { $id, $anchor, $dynamicAnchor } = schema
    if ($id === undefined && $anchor === undefined && $dynamicAnchor === undefined) return
    const base = baseInside(schema, at.base)
    const legacyAnchor = typeof $id === 'string' ? $id.split('#')[1] : undefined
    const anchors = [$anchor, $dynamicAnchor, legacyAnchor].filter(Boolean)
    const names = anchors.map((anchor) => `${base}#${anchor}`)
    if (base !== at.base) names.push(base)
    for (const name of names) if (!this.#named.has(name)) this.#named.set(name, { ...at, source })
  }

  /** Whether a reference can be looked up without opening a file. */
  isLocal(ref: string, base: string): boolean {
    return ref.startsWith('#') || this.#named.has(absolute(ref, base) ?? '')
  }

  /**
   * Reads a reference against the enclosing `$id`, as JSON Schema says, and then against its file,
   * as many authors mean it.
   */
  *resolve(ref: string, from: Place, hops = 0): Reading<Place | Failure> {
    const hash = ref.includes('#') ? ref.indexOf('#') : ref.length
    const address = ref.slice(0, hash)
    const fragment = percentDecode(ref.slice(hash + 1))
    let result: Place | Failure = missing('It is not a valid URL.')
    const urls = [from.base, from.source.url].map((base) =>
      address ? absolute(address, base) : base,
    )
    for (const url of new Set(urls)) {
      if (url === undefined) continue
      const start = yield* this.#open(url, from)
      if ('code' in start) result = start
      else if (fragment === '' || fragment.startsWith('/')) {
        result = yield* this.#descend(start, fragment, hops)
      } else {
        const anchored = this.#named.get(`${baseInside(start.value, start.base)}#${fragment}`)
        result = anchored ?? missing(`No schema has the anchor "${fragment}".`)
      }
      if ('source' in result) return { ...result, kind: from.kind }
    }
    return result
  }

  *#open(url: string, from: Place): Reading<Place | Failure> {
    if (url === from.source.url) return topOf(from.source, from.kind)
    const named = this.#named.get(url)
    if (named && mayRefer(from.source, named.source)) return named
    const source = yield { url, from: from.source, kind: from.kind }
    if ('code' in source) return source
    if (!this.#indexed.has(source)) {
      this.#indexed.add(source)
      const isDocument = member(source.value, 'components') !== undefined
      walk(topOf(source, isDocument ? this.#root.kind : kindNamed('schema')), (node, at) => {
        if (at.kind.name === 'schema') this.register(node, at, source)
      })
    }
    return topOf(source, from.kind)
  }

  *#descend(start: Place, pointer: string, hops: number): Reading<Place | Failure> {
    let at = start
    for (const key of pointerKeys(pointer)) {
      // A pointer may lead through a reference, as if the target were written in its place.
      while (member(at.value, key) === undefined) {
        const ref = member(at.value, '$ref')
        if (typeof ref !== 'string' || ++hops > MAX_REF_HOPS) {
          return missing(`There is no "${key}" in #${at.pointer}.`)
        }
        const next = yield* this.resolve(ref, at, hops)
        if ('code' in next) return next
        at = next
      }
      at = childPlace(at, key)
    }
    return at
  }
}

export function topOf(source: Source, kind: Kind): Place {
  return { source, kind, value: source.value, pointer: '', base: source.url }
}

export function childPlace(parent: Place, key: string): Place {
  return {
    ...parent,
    value: member(parent.value, key),
    pointer: childPointer(parent.pointer, key),
    base: baseInside(parent.value, parent.base),
  }
}

/** A remote document may never refer to a local file. */
export function mayRefer(from: Source, to: { readonly url: string }): boolean {
  return from.url.startsWith('file:') || !to.url.startsWith('file:')
}

export function missing(reason: string): Failure {
  return { code: 'UNRESOLVED_REF', reason, remedy: 'Correct the $ref, or add what it points to.' }
}
