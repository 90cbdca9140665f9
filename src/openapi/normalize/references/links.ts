import { isObject, member } from '../../../common/json.js'
import { childPointer, pointerToRef, valueAtRef } from '../../../common/json-pointer.js'
import { rootKind, schemaSection } from '../document/grammar.js'
import type { OpenApiVersion } from '../document/version.js'
import { walk } from '../document/walk.js'
import { collectRefs, type FoundRef } from './found-refs.js'
import {
  type Failure,
  mayRefer,
  missing,
  type Place,
  type Reading,
  Resolver,
  type Source,
  topOf,
} from './resolver.js'

/** A reference with what it points to. Links to one place as one kind share their `target`. */
export interface Link extends FoundRef {
  readonly target: Place
  /** Whether the reference, as written, resolves within the root file alone. */
  readonly standsAlone: boolean
}

export interface Links {
  readonly all: readonly Link[]
  readonly byHolder: ReadonlyMap<unknown, readonly Link[]>
  /** References that lead nowhere, or only to themselves. */
  readonly broken: readonly { readonly reference: FoundRef; readonly failure: Failure }[]
}

/** Resolves every reference that can be reached from a root document. */
export function* findLinks(
  source: Source,
  version: OpenApiVersion,
  options: { extensions: boolean },
): Reading<Links> {
  const root = topOf(source, rootKind(version))
  const resolver = new Resolver(root)
  const all: Link[] = []
  const byHolder = new Map<unknown, Link[]>()
  const broken: { reference: FoundRef; failure: Failure }[] = []
  const targets = new Map<string, Place>()
  const lastTargets = new Map<string, { from: Place; target: Place | Failure }>()
  const refs: FoundRef[] = []
  const schemasAt = schemaSection(version)
  const schemas = valueAtRef(source.value, schemasAt)
  // Named schemas are the usual targets, and were scanned with the root.
  const scanned = new Set<unknown>(Object.values(schemas ?? {}))

  const scan = (start: Place): void =>
    walk(
      start,
      (node, at) => {
        if (at.kind.name === 'schema') resolver.register(node, at, start.source)
        collectRefs(node, at, start.source, refs)
      },
      options,
    )

  function* find({ ref, from }: FoundRef): Reading<Place | Failure> {
    const inRoot = { ...root, kind: from.kind }
    const isName = from.kind.name === 'schema' && member(schemas, ref) !== undefined
    const found = yield* isName && mayRefer(from.source, source)
      ? resolver.resolve(pointerToRef(childPointer(schemasAt, ref)), inRoot)
      : resolver.resolve(ref, from)
    if ('source' in found || !ref.startsWith('#/') || !mayRefer(from.source, source)) return found
    // Parts of a split description often say `#/components/…` and mean the root's.
    const fallback = yield* resolver.resolve(ref, inRoot)
    return 'source' in fallback ? fallback : found
  }

  function* targetOf(reference: FoundRef): Reading<Place | Failure> {
    const found = yield* find(reference)
    if ('code' in found) return found
    if (!fitsKind(found) || found.value === source.value) {
      return missing(`What it points to is not a valid ${found.kind.name.replace(/\W+$/, 's')}.`)
    }
    const key = `${found.kind.name} ${found.source.url}#${found.pointer}`
    if (!targets.has(key)) {
      targets.set(key, found)
      if (found.kind.name !== 'schema' || !scanned.has(found.value)) scan(found)
    }
    return targets.get(key) ?? found
  }

  scan(root)
  for (const reference of inResolutionOrder(refs)) {
    const { holder, key, ref, from, isMapping } = reference
    const siblings = byHolder.get(holder)
    if (siblings?.some((link) => link.key === key)) continue
    // A large description repeats a few hundred references many thousands of times.
    const last = lastTargets.get(ref)
    const target = last && resolvesAlike(last.from, from) ? last.target : yield* targetOf(reference)
    if (last?.target !== target) lastTargets.set(ref, { from, target })
    if ('code' in target) {
      broken.push({ reference, failure: target })
      continue
    }
    const standsAlone =
      from.source === source &&
      target.source === source &&
      (resolver.isLocal(ref, from.base) || member(schemas, ref) !== undefined)
    const link = { holder, key, ref, from, isMapping, target, standsAlone }
    all.push(link)
    byHolder.set(holder, siblings ? [...siblings, link] : [link])
  }
  const links = { all, byHolder, broken }
  const loop = findLoop(links)
  if (loop) broken.unshift({ reference: loop, failure: LOOP })
  return links
}

/** The link that an object's own `$ref` makes. */
export function refLink(links: Links, node: unknown): Link | undefined {
  return links.byHolder.get(node)?.find((link) => link.key === '$ref' && !link.isMapping)
}

const resolvesAlike = (one: Place, other: Place): boolean =>
  one.kind === other.kind && one.source === other.source && one.base === other.base

/**
 * Drains a list that grows during iteration. URLs come late, as they may be the `$id` of a schema
 * in a file not yet read. Extensions come last, because another reference may reveal their kind.
 */
function* inResolutionOrder(refs: FoundRef[]): Generator<FoundRef> {
  const queues: [FoundRef[], FoundRef[], FoundRef[]] = [[], [], []]
  for (;;) {
    for (const reference of refs.splice(0)) {
      const isUrl = !reference.ref.startsWith('#') && /^[a-z]\w+:/i.test(reference.ref)
      queues[reference.from.kind.name === 'extension' ? 2 : isUrl ? 1 : 0].push(reference)
    }
    const next = queues.find((queue) => queue.length > 0)
    if (!next) return
    yield* next.splice(0)
  }
}

function fitsKind({ kind, value }: Place): boolean {
  if (kind.form === 'value' || isObject(value)) return true
  if (kind.form === 'list') return Array.isArray(value)
  return kind.name === 'schema' && (value === null || typeof value === 'boolean')
}

const LOOP: Failure = {
  code: 'REF_LOOP',
  reason: 'It leads only to other references, and back to itself.',
  remedy: 'Replace one $ref in the loop with a definition.',
}

function findLoop(links: Links): Link | undefined {
  const reachedFrom = new Map<Link, Link>()
  for (const start of links.all) {
    let link = refLink(links, start.target.value)
    while (link && !reachedFrom.has(link)) {
      reachedFrom.set(link, start)
      link = refLink(links, link.target.value)
    }
    if (link && link.from.kind.name !== 'extension' && reachedFrom.get(link) === start) return link
  }
  return undefined
}
