import { isObject, type JsonObject, setMember } from '../../common/json.js'
import { childPointer } from '../../common/json-pointer.js'
import { byStatus } from '../../contract/status.js'
import type { Context } from './document/context.js'
import { childKind, type Kind } from './document/grammar.js'
import { DocumentError } from './document/problems.js'
import { MAX_DEPTH, tooDeep } from './document/walk.js'
import type { ComponentRefs } from './references/component-refs.js'
import { type Link, type Links, refLink } from './references/links.js'
import { isPlainScalar } from './schemas/plain-scalar.js'
import { upgradeSchema } from './schemas/upgrade-schema.js'

/** Limits how many values may be copied by inlining references whose targets cannot be components. */
const MAX_INLINED = 1_000_000

/** Named objects that mean something even when empty, so an invalid one becomes `{}`. */
const KEPT_EMPTY = /^(schema|response|mediaType|header|path|pathItem|operation)$/

/** Fields for which null is a value, or is checked later. */
const TAKES_NULL = /^(default|const|example|value|dataValue|type|x-.*)$/

type Rebuild = (value: unknown, kind: Kind, pointer: string) => unknown

/**
 * Returns the function that makes the copy which later steps may change: references point to
 * components, schemas are upgraded, and values of the wrong form are fixed. Data such as an example
 * is shared with the input, and so is a plain scalar schema within another schema.
 */
export function createRebuild(links: Links, refs: ComponentRefs, context: Context): Rebuild {
  let depth = 0
  let isInSchema = false
  let inlining = 0
  let inlined = 0

  function rebuild(value: unknown, kind: Kind, pointer: string): unknown {
    if (++depth > MAX_DEPTH) throw tooDeep(pointer)
    if (inlining > 0 && ++inlined > MAX_INLINED) throw tooLarge(pointer)
    // Subschemas record no origin: it follows from their parent's, and there are very many.
    const wasInSchema = isInSchema
    isInSchema ||= kind.name === 'schema'
    const copy = copyValue(value, kind, pointer)
    isInSchema = wasInSchema
    const needsOrigin = !wasInSchema && typeof copy === 'object' && kind.form !== 'value'
    if (needsOrigin && !context.origins.has(copy)) context.origins.set(copy, pointer)
    depth--
    return copy
  }

  function copyValue(value: unknown, kind: Kind, pointer: string): unknown {
    if (kind.name === 'extension') return copyExtension(value)
    const link = refLink(links, value)
    if (link && !refs.refOf(link)) return inline(link, kind, pointer)
    if (kind.form === 'value') return value
    if (kind.form === 'list' && kind.each) return copyList(value, kind.each, pointer)
    if (kind.name === 'schema' && typeof value === 'boolean') return value
    const copy = copyObject(isObject(value) ? value : {}, kind, pointer)
    if (kind.name !== 'schema') return copy
    return upgradeSchema(copy, { context, pointer, written: value })
  }

  function copyObject(node: JsonObject, kind: Kind, pointer: string): JsonObject {
    const copy = kind.name === 'responses' ? byStatus(Object.entries(node)) : { ...node }
    for (const key of Object.keys(node)) {
      const value = node[key]
      const inner = childKind(kind, key, value)
      if (value === undefined) delete copy[key]
      else if (!inner && key === 'discriminator' && isObject(value)) {
        copy[key] = copyDiscriminator(value)
      } else if (needsWork(key, value, inner)) {
        const at = childPointer(pointer, key)
        const isNamed = kind.each !== undefined || inner?.name === 'operation'
        if (checkForm(value, inner, at, isNamed) && inner) copy[key] = copyMember(value, inner, at)
        else delete copy[key]
      }
    }
    const hasDescription = kind.form === 'object' && copy.description !== undefined
    if (hasDescription && typeof copy.description !== 'string') {
      // YAML reads `description: 404` as a number.
      copy.description = JSON.stringify(copy.description)
    }
    return relink(node, copy)
  }

  /** Whether a member may have to change. Most do not, and so need no pointer and no copy. */
  function needsWork(key: string, value: unknown, kind: Kind | undefined): boolean {
    if (!kind) return value === null && !TAKES_NULL.test(key)
    if (typeof value === 'string' && kind.form === 'value') return false
    if (key === '$ref' && !isObject(value)) return false
    const isInner = isInSchema && kind.name === 'schema'
    return !(isInner && isPlainScalar(value) && !refs.moved.has(value))
  }

  function copyList(value: unknown, each: Kind, pointer: string): unknown[] {
    if (!Array.isArray(value)) {
      context.warn('WRONG_FORM', pointer, 'A list belongs here. Read as a list of one.')
      return [copyMember(value, each, pointer)]
    }
    return value.flatMap((item, index) => {
      const at = childPointer(pointer, index)
      return checkForm(item, each, at, false) ? [copyMember(item, each, at)] : []
    })
  }

  function copyMember(value: unknown, kind: Kind, pointer: string): unknown {
    const $ref = kind.name === 'schema' && refs.moved.get(value)
    return $ref ? { $ref } : rebuild(value, kind, pointer)
  }

  /** Whether a value stays. One of the wrong form is reported, and stays only as an empty object. */
  function checkForm(
    value: unknown,
    kind: Kind | undefined,
    pointer: string,
    isNamed: boolean,
  ): boolean {
    if (isObject(value) || kind?.name === 'extension') return true
    if (kind?.form === 'value' && value !== null) return true
    if (kind?.form === 'list' && Array.isArray(value)) return true
    if (kind?.name === 'schema' && typeof value === 'boolean') return true
    const keepEmpty = isNamed && KEPT_EMPTY.test(kind?.name ?? '')
    const found = Array.isArray(value) ? 'A list' : `The value ${JSON.stringify(value)}`
    const message = `${found} does not belong here. ${keepEmpty ? 'Read as {}' : 'Left out'}.`
    context.warn(value === null ? 'UNEXPECTED_NULL' : 'WRONG_FORM', pointer, message)
    return keepEmpty
  }

  function inline({ holder, target }: Link, kind: Kind, pointer: string): unknown {
    inlining++
    const content = rebuild(target.value, kind, target.pointer)
    inlining--
    if (kind.form === 'value' || !isObject(content)) return content
    const { $ref: _, ...siblings } = holder
    for (const [key, value] of Object.entries(copyObject(siblings, kind, pointer))) {
      setMember(content, key, value)
    }
    return content
  }

  function copyDiscriminator(written: JsonObject): JsonObject {
    const copy = relink(written, { ...written })
    const { mapping } = written
    if (isObject(mapping)) {
      const entries = Object.entries(mapping).filter(([, ref]) => typeof ref === 'string')
      copy.mapping = relink(mapping, Object.fromEntries(entries))
    } else delete copy.mapping
    if (typeof copy.defaultMapping !== 'string') delete copy.defaultMapping
    return copy
  }

  function relink(node: JsonObject, copy: JsonObject): JsonObject {
    const own = links.byHolder.get(node)
    if (!own) return copy
    for (const link of own) {
      const ref = refs.refOf(link)
      const isPlainName = link.isMapping && ref === `#/components/schemas/${link.ref}`
      if (ref && !isPlainName) setMember(copy, link.key, ref)
    }
    return copy
  }

  /** An extension stays as written, except that references in it follow schemas that moved. */
  function copyExtension(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value
    if (context.version !== '2.0' && refs.renamed.size === 0) return value
    return JSON.parse(JSON.stringify(value), (key, inner) => {
      if (key !== '$ref' || typeof inner !== 'string') return inner
      return refs.followSchema(inner)
    })
  }

  return rebuild
}

function tooLarge(pointer: string): DocumentError {
  return new DocumentError('LIMIT_EXCEEDED', {
    pointer,
    reason: `References that must be written out expand to more than ${MAX_INLINED} values.`,
    remedy: 'Point to whole components rather than to parts of them.',
  })
}
