import { isObject, type JsonObject, setMember } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { byStatus } from '../../contract/status.js'
import type { Context } from './document/context.js'
import { childKind, type Kind } from './document/grammar.js'
import { DocumentError } from './document/problems.js'
import { MAX_DEPTH, tooDeep } from './document/walk.js'
import type { Homes } from './references/homes.js'
import { type Link, type Links, refLink } from './references/links.js'
import { isPlainScalar } from './schemas/plain-scalar.js'
import { upgradeSchema } from './schemas/upgrade-schema.js'

/** Bounds what references to things that cannot be components may multiply into. */
const MAX_INLINED = 1_000_000

/** Named objects whose mere presence says something, so that an empty one is kept. */
const KEPT_EMPTY = /^(schema|response|mediaType|header|path|pathItem|operation)$/

/** Fields for which null is a value, or is judged later. */
const TAKES_NULL = /^(default|const|example|value|dataValue|type|x-.*)$/

/**
 * Makes the copy that later steps are free to change, with references pointing to their homes,
 * schemas upgraded, and values of the wrong form mended. Data, such as an example, is shared,
 * and so is a plain scalar within another schema.
 */
export class Rebuilder {
  readonly #links: Links
  readonly #homes: Homes
  readonly #context: Context
  #depth = 0
  #isInSchema = false
  #inlining = 0
  #inlined = 0

  constructor(links: Links, homes: Homes, context: Context) {
    this.#links = links
    this.#homes = homes
    this.#context = context
  }

  rebuild(value: unknown, kind: Kind, pointer: string): unknown {
    if (++this.#depth > MAX_DEPTH) throw tooDeep(pointer)
    if (this.#inlining > 0 && ++this.#inlined > MAX_INLINED) throw tooLarge(pointer)
    // The place of a schema within a schema follows from the outer one's, and there are very many.
    const wasInSchema = this.#isInSchema
    this.#isInSchema ||= kind.name === 'schema'
    const copy = this.#copy(value, kind, pointer)
    this.#isInSchema = wasInSchema
    if (
      !wasInSchema &&
      typeof copy === 'object' &&
      kind.form !== 'value' &&
      !this.#context.origins.has(copy)
    ) {
      this.#context.origins.set(copy, pointer)
    }
    this.#depth--
    return copy
  }

  #copy(value: unknown, kind: Kind, pointer: string): unknown {
    if (kind.name === 'extension') return this.#extension(value)
    const link = refLink(this.#links, value)
    if (link && !this.#homes.refOf(link)) return this.#inline(link, kind, pointer)
    if (kind.form === 'value') return value
    if (kind.form === 'list' && kind.each) return this.#list(value, kind.each, pointer)
    if (kind.name === 'schema' && typeof value === 'boolean') return value
    const copy = this.#object(isObject(value) ? value : {}, kind, pointer)
    if (kind.name !== 'schema') return copy
    return upgradeSchema(copy, { context: this.#context, pointer, written: value })
  }

  #object(node: JsonObject, kind: Kind, pointer: string): JsonObject {
    const copy = kind.name === 'responses' ? byStatus(Object.entries(node)) : { ...node }
    for (const key of Object.keys(node)) {
      const value = node[key]
      const inner = childKind(kind, key, value)
      if (value === undefined) delete copy[key]
      else if (!inner && key === 'discriminator' && isObject(value)) {
        copy[key] = this.#discriminator(value)
      } else if (this.#needsWork(key, value, inner)) {
        const at = childPointer(pointer, key)
        const isNamed = kind.each !== undefined || inner?.name === 'operation'
        if (this.#fits(value, inner, at, isNamed) && inner)
          copy[key] = this.#member(value, inner, at)
        else delete copy[key]
      }
    }
    const isProse = kind.form === 'object' && copy.description !== undefined
    if (isProse && typeof copy.description !== 'string') {
      // YAML reads `description: 404` as a number.
      copy.description = JSON.stringify(copy.description)
    }
    return this.#relink(node, copy)
  }

  /** Whether a member may have to change. Most do not, and so need no pointer and no copy. */
  #needsWork(key: string, value: unknown, kind: Kind | undefined): boolean {
    if (!kind) return value === null && !TAKES_NULL.test(key)
    if (typeof value === 'string' && kind.form === 'value') return false
    if (key === '$ref' && !isObject(value)) return false
    const isInner = this.#isInSchema && kind.name === 'schema'
    return !(isInner && isPlainScalar(value) && !this.#homes.moved.has(value))
  }

  #list(value: unknown, each: Kind, pointer: string): unknown[] {
    if (!Array.isArray(value)) {
      this.#context.warn('WRONG_FORM', pointer, 'A list belongs here. Read as a list of one.')
      return [this.#member(value, each, pointer)]
    }
    return value.flatMap((item, index) => {
      const at = childPointer(pointer, index)
      return this.#fits(item, each, at, false) ? [this.#member(item, each, at)] : []
    })
  }

  #member(value: unknown, kind: Kind, pointer: string): unknown {
    const $ref = kind.name === 'schema' && this.#homes.moved.get(value)
    return $ref ? { $ref } : this.rebuild(value, kind, pointer)
  }

  /** Whether a value stays. One of the wrong form is reported, and stays only as an empty object. */
  #fits(value: unknown, kind: Kind | undefined, pointer: string, isNamed: boolean): boolean {
    if (isObject(value) || kind?.name === 'extension') return true
    if (kind?.form === 'value' && value !== null) return true
    if (kind?.form === 'list' && Array.isArray(value)) return true
    if (kind?.name === 'schema' && typeof value === 'boolean') return true
    const keepEmpty = isNamed && KEPT_EMPTY.test(kind?.name ?? '')
    const found = Array.isArray(value) ? 'A list' : `The value ${JSON.stringify(value)}`
    const message = `${found} does not belong here. ${keepEmpty ? 'Read as {}' : 'Left out'}.`
    this.#context.warn(value === null ? 'UNEXPECTED_NULL' : 'WRONG_FORM', pointer, message)
    return keepEmpty
  }

  #inline({ holder, target }: Link, kind: Kind, pointer: string): unknown {
    this.#inlining++
    const content = this.rebuild(target.value, kind, target.pointer)
    this.#inlining--
    if (kind.form === 'value' || !isObject(content)) return content
    const { $ref: _, ...siblings } = holder
    for (const [key, value] of Object.entries(this.#object(siblings, kind, pointer))) {
      setMember(content, key, value)
    }
    return content
  }

  #discriminator(written: JsonObject): JsonObject {
    const copy = this.#relink(written, { ...written })
    const { mapping } = written
    if (isObject(mapping)) {
      const refs = Object.entries(mapping).filter(([, ref]) => typeof ref === 'string')
      copy.mapping = this.#relink(mapping, Object.fromEntries(refs))
    } else delete copy.mapping
    if (typeof copy.defaultMapping !== 'string') delete copy.defaultMapping
    return copy
  }

  #relink(node: JsonObject, copy: JsonObject): JsonObject {
    const links = this.#links.byHolder.get(node)
    if (!links) return copy
    for (const link of links) {
      const ref = this.#homes.refOf(link)
      const isPlainName = link.isMapping && ref === `#/components/schemas/${link.ref}`
      if (ref && !isPlainName) setMember(copy, link.key, ref)
    }
    return copy
  }

  /** An extension stays as written, except that references in it follow schemas that moved. */
  #extension(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value
    if (this.#context.version !== '2.0' && this.#homes.renamed.size === 0) return value
    return JSON.parse(JSON.stringify(value), (key, inner) => {
      if (key !== '$ref' || typeof inner !== 'string') return inner
      return this.#homes.followSchema(inner)
    })
  }
}

function tooLarge(pointer: string): DocumentError {
  return new DocumentError('LIMIT_EXCEEDED', {
    pointer,
    reason: `References that must be written out expand to more than ${MAX_INLINED} values.`,
    remedy: 'Point to whole components rather than to parts of them.',
  })
}
