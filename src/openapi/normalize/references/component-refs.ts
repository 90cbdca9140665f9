import { isBareRef, isObject } from '../../../common/json.js'
import {
  childPointer,
  pointerKeys,
  pointerToRef,
  refKeys,
  valueAtRef,
} from '../../../common/json-pointer.js'
import { type Kind, kindNamed, rootKind, schemaSection, sectionOf } from '../document/grammar.js'
import type { Warn } from '../document/problems.js'
import type { OpenApiVersion } from '../document/version.js'
import { allocateName, isComponentName, naturalName } from './component-names.js'
import { type Link, type Links, refLink } from './links.js'
import { childPlace, type Place, type Source, topOf } from './resolver.js'

/** Decides which component of the normalised document each reference points to. */
export class ComponentRefs {
  /** Targets that were not components, and become ones. */
  readonly hoisted: { readonly target: Place; readonly ref: string }[] = []
  /** The former names of schemas, by their new `$ref`. */
  readonly renamed = new Map<string, string>()
  /** The `$ref` of each schema that moves to `components` from somewhere else. */
  readonly moved = new Map<unknown, string>()
  readonly #refs = new Map<Place, string | undefined>()
  readonly #schemaNames = new Map<string, string>()
  readonly #taken = new Map<string, Set<string>>()
  readonly #source: Source
  readonly #version: OpenApiVersion

  constructor(source: Source, version: OpenApiVersion, links: Links, warn: Warn) {
    this.#source = source
    this.#version = version
    this.#renameSchemas(warn)
    for (const link of links.all) this.#refFor(link.target, links)
  }

  /** The new `$ref` of a link, or nothing if its target must be inlined. */
  refOf(link: Link): string | undefined {
    return this.#refs.get(link.target)
  }

  schemaName(written: string): string {
    return this.#schemaNames.get(written) ?? written
  }

  /** Where a `$ref` into a named schema points once that schema is under `components`. */
  followSchema(ref: string): string {
    const prefix = `#${schemaSection(this.#version)}/`
    if (!ref.startsWith(prefix)) return ref
    const [written = '', ...rest] = refKeys(ref.slice(prefix.length - 1))
    const keys = [this.schemaName(written), ...rest]
    return pointerToRef(keys.reduce(childPointer, '/components/schemas'))
  }

  #renameSchemas(warn: Warn): void {
    const top = topOf(this.#source, rootKind(this.#version))
    const section = pointerKeys(schemaSection(this.#version)).reduce(childPlace, top)
    for (const written of Object.keys(isObject(section.value) ? section.value : {})) {
      if (isComponentName(written)) continue
      const place = childPlace(section, written)
      const name = allocateName(place, this.#namesTaken(kindNamed('schema')))
      this.#schemaNames.set(written, name)
      this.renamed.set(`#/components/schemas/${name}`, written)
      const message = `"${written}" is not a legal component name. It is now "${name}".`
      warn('RENAMED_SCHEMA', place.pointer, message)
    }
  }

  #refFor(target: Place, links: Links): string | undefined {
    if (!this.#refs.has(target)) this.#refs.set(target, this.#choose(target, links))
    return this.#refs.get(target)
  }

  #choose(target: Place, links: Links): string | undefined {
    const { kind, pointer, value } = target
    const section = sectionOf(kind, this.#version === '3.2' ? '3.2' : '3.1')
    if (!section) return undefined
    const isSchema = kind.name === 'schema'
    const written = naturalName(target)
    if (pointer.slice(0, pointer.lastIndexOf('/')) === sectionOf(kind, this.#version)) {
      if (isSchema) return `#${section}/${this.schemaName(written)}`
      if (isComponentName(written)) return `#${section}/${written}`
    }
    const onward = isBareRef(value) && refLink(links, value)
    if (onward) return this.#refFor(onward.target, links)
    // Swagger's parameters and responses change with the operation, so each gets its own copy.
    if (!isSchema && this.#version === '2.0') return undefined

    const ref = `#${section}/${allocateName(target, this.#namesTaken(kind))}`
    this.hoisted.push({ target, ref })
    if (isSchema && isObject(value)) this.moved.set(value, ref)
    return ref
  }

  #namesTaken(kind: Kind): Set<string> {
    let names = this.#taken.get(kind.name)
    if (!names) {
      const section = sectionOf(kind, this.#version === '3.0' ? '3.1' : this.#version)
      names = new Set(Object.keys((section && valueAtRef(this.#source.value, section)) || {}))
      this.#taken.set(kind.name, names)
    }
    return names
  }
}
