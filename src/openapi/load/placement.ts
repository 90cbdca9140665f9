import { isBareRef, isObject, objectsIn } from '../../common/json.js'
import { childPointer, pointerKeys, pointerToRef } from '../../common/json-pointer.js'
import { kindNamed, rootKind, sectionOf } from '../normalize/document/grammar.js'
import type { OpenApiVersion } from '../normalize/document/version.js'
import { allocateName, naturalName } from '../normalize/references/component-names.js'
import { type Link, type Links, refLink } from '../normalize/references/links.js'
import { childPlace, type Place, type Source, topOf } from '../normalize/references/resolver.js'

/** Only these can contain themselves, so only these need a name that the root did not give. */
const NAMED_KINDS = ['schema', 'callback']

/** Decides where in the bundle each object from another file goes. */
export class Placement {
  /** Objects that become new components. */
  readonly added: { readonly target: Place; readonly pointer: string }[] = []
  /** The names that schemas had in their own files, by `$ref`, where they now have another. */
  readonly renamed = new Map<string, string>()
  /** Pointers into the bundle: by object, and by target for `true` and `false`. */
  readonly #homes = new Map<unknown, string>()
  readonly #taken = new Map<string, Set<string>>()
  readonly #root: Source
  readonly #links: Links

  constructor(root: Source, version: OpenApiVersion, links: Links) {
    this.#root = root
    this.#links = links
    const document = rootKind(version)
    const holder = version === '2.0' ? document : kindNamed('components')
    for (const { form, each } of holder.fields.values()) {
      const section = form === 'map' && each && sectionOf(each, version)
      if (section) this.#claimNames(section, topOf(root, document))
    }
    for (const link of links.all) {
      const target = this.#destination(link)
      const { kind } = target
      const section = NAMED_KINDS.includes(kind.name) && sectionOf(kind, version)
      if (section && !this.pointerOf(link)) this.#add(target, section)
    }
  }

  /** Where a link's target is in the bundle, or `undefined` if it is to be inlined. */
  pointerOf(link: Link): string | undefined {
    const target = this.#destination(link)
    return target.source === this.#root ? target.pointer : this.#homes.get(identity(target))
  }

  /** Where an object from another file is defined in the bundle, if it has one such place. */
  homeOf(value: unknown): string | undefined {
    return this.#homes.get(value)
  }

  /** A link's target, past any references that merely forward from one file to the next. */
  #destination(link: Link): Place {
    let { target } = link
    while (target.source !== this.#root && !this.#homes.has(target.value)) {
      const onward = isBareRef(target.value) && refLink(this.#links, target.value)
      if (!onward || onward.from.kind.name === 'extension') break
      target = onward.target
    }
    return target
  }

  /** `Pet: { $ref: pet.yaml }` among the root's components makes `Pet` the name of that file. */
  #claimNames(section: string, top: Place): void {
    const open = (place: Place): Place => {
      const link = refLink(this.#links, place.value)
      return link ? open(link.target) : place
    }
    const map = pointerKeys(section).reduce((at, key) => open(childPlace(at, key)), top)
    const entries = objectsIn(map.value)
    const names = this.#namesIn(section)
    for (const name of Object.keys(map.value ?? {})) names.add(name)
    for (const [name, entry] of map.source === this.#root ? [] : entries) {
      this.#homes.set(entry, childPointer(section, name))
    }
    for (const [name, entry] of entries) {
      for (let link = refLink(this.#links, entry); link && onlyDescribes(link.holder); ) {
        const { target } = link
        if (target.source === this.#root || this.#homes.has(identity(target))) break
        this.#homes.set(identity(target), childPointer(section, name))
        link = refLink(this.#links, target.value)
      }
    }
  }

  #add(target: Place, section: string): void {
    const name = allocateName(target, this.#namesIn(section))
    const pointer = childPointer(section, name)
    if (name !== naturalName(target)) this.renamed.set(pointerToRef(pointer), naturalName(target))
    this.#homes.set(identity(target), pointer)
    this.added.push({ target, pointer })
  }

  #namesIn(section: string): Set<string> {
    const names = this.#taken.get(section) ?? new Set()
    this.#taken.set(section, names)
    return names
  }
}

const identity = (target: Place): unknown => (isObject(target.value) ? target.value : target)

/** Beside a `$ref`, anything but documentation makes a different object, which is not to be shared. */
const onlyDescribes = (reference: object): boolean =>
  Object.keys(reference).every((key) => /^(\$ref|description|summary|title)$/.test(key))
