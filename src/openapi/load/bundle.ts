import { isObject, type JsonObject, member, setMember } from '../../common/json.js'
import { childPointer, pointerKeys, pointerToRef } from '../../common/json-pointer.js'
import { rootKind } from '../normalize/document/grammar.js'
import type { OpenApiVersion } from '../normalize/document/version.js'
import { keepImplicitTags } from '../normalize/references/implicit-tags.js'
import { type Link, type Links, refLink } from '../normalize/references/links.js'
import type { Source } from '../normalize/references/resolver.js'
import { type Fault, FileError } from './file-error.js'
import type { ParsedFile } from './files.js'
import { type Budget, limitExceeded, weightOf } from './limits.js'
import { Placement } from './placement.js'

/** A location in one of the files. */
interface Origin {
  readonly source: Source
  readonly pointer: string
}

export interface Bundle {
  readonly document: JsonObject
  /** Maps a pointer in the bundle to its original location, for parts from other files. */
  readonly origins: ReadonlyMap<string, Origin>
}

interface Input {
  readonly version: OpenApiVersion
  readonly links: Links
  readonly budget: Budget
}

/** Bundles a root document and the files that it refers to into one. */
export function bundle(root: Source, { version, links, budget }: Input): Bundle {
  const origins = new Map<string, Origin>()
  if (links.all.every((link) => link.standsAlone))
    return { document: root.value as JsonObject, origins }

  const placement = new Placement(root, version, links)
  const written = new Set<unknown>()
  const inlining: Link[] = []
  let depth = 0

  const fail = (fault: Fault): never => {
    const { source, pointer } = inlining.at(-1)?.from ?? { source: root, pointer: '' }
    throw new FileError(fault, (source as ParsedFile).locate(`${pointer}/$ref`))
  }

  const copy = (value: unknown, pointer: string, isRepeat: boolean): unknown => {
    if (isRepeat) budget.expansion -= weightOf(typeof value === 'string' ? value.length : 0)
    if (budget.expansion < 0) fail(limitExceeded('expansion', budget.limits))
    if (typeof value !== 'object' || value === null) return value
    const home = placement.homeOf(value)
    if (home !== undefined && home !== pointer) return { $ref: pointerToRef(home) }

    if (++depth > budget.limits.depth) fail(limitExceeded('depth', budget.limits))
    const link = refLink(links, value)
    const result = Array.isArray(value)
      ? value.map((item, index) => copy(item, childPointer(pointer, index), isRepeat))
      : link && isWrittenHere(link, pointer)
        ? inline(link, pointer, isRepeat)
        : copyObject(value as JsonObject, pointer, isRepeat)
    depth--
    return result
  }

  const copyObject = (node: JsonObject, pointer: string, isRepeat: boolean): JsonObject => {
    const result: JsonObject = {}
    for (const [key, inner] of Object.entries(node)) {
      setMember(result, key, copy(inner, childPointer(pointer, key), isRepeat))
    }
    for (const link of links.byHolder.get(node) ?? []) {
      const target = link.standsAlone ? undefined : placement.pointerOf(link)
      if (target !== undefined) setMember(result, link.key, pointerToRef(target))
    }
    return result
  }

  const isWrittenHere = (link: Link, pointer: string): boolean => {
    if (link.target.source === root) return false
    if (inlining.includes(link)) return link.from.kind.name !== 'extension' && fail(CYCLE)
    return (placement.pointerOf(link) ?? pointer) === pointer
  }

  const inline = (link: Link, pointer: string, isRepeat: boolean): unknown => {
    const { holder, target, from } = link
    origins.set(pointer, target)
    inlining.push(link)
    const isAgain = isRepeat || written.has(target)
    written.add(target)
    const content = copy(target.value, pointer, isAgain)
    inlining.pop()
    if (!isObject(content)) return content
    for (const [key, inner] of Object.entries(copyObject(holder, pointer, isRepeat))) {
      if (key === '$ref') continue
      setMember(content, key, inner)
      origins.set(childPointer(pointer, key), { ...from, pointer: childPointer(from.pointer, key) })
    }
    return content
  }

  const document = copy(root.value, '', false) as JsonObject
  for (const { target, pointer } of placement.added) {
    origins.set(pointer, target)
    insert(document, pointer, copy(target.value, pointer, false))
  }
  keepImplicitTags(document, rootKind(version), placement.renamed)
  return { document, origins }
}

const CYCLE: Fault = {
  code: 'REF_LOOP',
  reason: 'This $ref leads back to itself, through something that cannot be named.',
  remedy: 'Give the repeated object a name under "components" in the main file.',
}

function insert(document: JsonObject, pointer: string, value: unknown): void {
  const keys = pointerKeys(pointer)
  let parent = document
  for (const key of keys.slice(0, -1)) {
    if (!isObject(member(parent, key))) parent[key] = {}
    parent = parent[key] as JsonObject
  }
  setMember(parent, keys.at(-1) ?? '', value)
}
