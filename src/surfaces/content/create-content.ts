import { checkOptionNames, invalidOption, TenonError } from '../../common/error.js'
import type { Input, Output } from '../../schema/schema.js'
import { refuse } from '../../server/failure.js'
import { type ConfigInput, type ConfigOf, type ContentModule, pick } from './content-module.js'
import type { DataSource } from './data-source.js'
import { type Publication, type Publisher, publish } from './publisher.js'
import { type Recipe, type Snapshot, type Transformer, takeSnapshot } from './snapshot.js'

/** The snapshot of a module. */
export type SnapshotOf<M extends ContentModule> = Snapshot<Output<M['schema']>, ConfigOf<M>>

/** Options of `createContent`. */
export interface ContentOptions<M extends ContentModule, Inputs, Name extends string> {
  readonly config?: ConfigInput<M>
  readonly source: DataSource<Inputs, ConfigOf<M>>
  /** The answers to the source's onboarding. */
  readonly inputs?: NoInfer<Inputs>
  /** Run in order. They see data as the schema takes it, before its defaults and conversions. */
  readonly transformers?: readonly Transformer<Input<M['schema']>, ConfigOf<M>>[]
  readonly publishers?: Readonly<
    Record<Name, unknown> & Record<string, Publisher<Output<M['schema']>, ConfigOf<M>>>
  >
  /** Hears of each new snapshot, before any reader has it. The place for `revalidate()` of views. */
  readonly onSnapshot?: (snapshot: SnapshotOf<M>) => void
  /** Hears of each transformer and publisher that is skipped. Defaults to `console.warn`. */
  readonly onWarning?: (warning: TenonError) => void
}

/** A content module with its data. */
export interface Content<M extends ContentModule, Name extends string = never> {
  /** The current snapshot. Readers share it, and one load, until the source's cache hint runs out. */
  snapshot(): Promise<SnapshotOf<M>>
  /** Takes a new snapshot now. */
  refresh(): Promise<SnapshotOf<M>>
  /** What a publisher makes of the current snapshot. */
  publish(name: Name): Promise<Publication>
  /** The handler for a route that serves a publisher: 404 if it is skipped, and 500 if invalid. */
  handler(name: Name): () => Promise<{ readonly status: 200; readonly body: string }>
}

interface Current {
  readonly snapshot: Promise<Snapshot>
  readonly publications: Map<string, Promise<Publication>>
  staleAt: number
}

const OPTIONS = [
  'config',
  'source',
  'inputs',
  'transformers',
  'publishers',
  'onSnapshot',
  'onWarning',
]

/** The server's half of a content module: where its data comes from, and what is made of it. */
export function createContent<M extends ContentModule, Inputs, Name extends string = never>(
  module: M,
  options: ContentOptions<M, Inputs, Name>,
): Content<M, Name> {
  const owner = `The content "${module.id}"`
  checkOptionNames(owner, options, OPTIONS)
  const { source, onSnapshot, onWarning = ({ message }) => console.warn(message) } = options
  if (typeof source?.onboarding !== 'function') {
    throw invalidOption(`${owner} needs a "source". Make one with dataSource().`)
  }
  for (const one of options.transformers ?? []) {
    checkOptionNames(`The transformer "${one.name}"`, one, ['name', 'skippable', 'transform'])
  }
  const publisherOf = (name: string): Publisher =>
    pick(options.publishers as Record<string, Publisher>, name, { owner, kind: 'publisher' })
  let current: Current | undefined

  function renew(): Current {
    const snapshot = takeSnapshot(module, { ...options, onWarning } as Recipe).then((taken) => {
      next.staleAt = Date.now() + source.cache.ttlMs
      if (current === next) onSnapshot?.(taken as SnapshotOf<M>)
      return taken
    })
    const next: Current = { snapshot, publications: new Map(), staleAt: Number.POSITIVE_INFINITY }
    // A failure is not kept: the next reader tries again.
    snapshot.catch(() => {
      next.staleAt = 0
    })
    current = next
    return next
  }
  const fresh = (): Current => (current && Date.now() < current.staleAt ? current : renew())

  async function publishOnce(name: string, snapshot: Promise<Snapshot>): Promise<Publication> {
    const publication = await publish(publisherOf(name), await snapshot)
    if (publication.status === 'skipped') {
      const message = `The publisher "${name}" was skipped. ${publication.reason}`
      onWarning(new TenonError('PUBLISHER_SKIPPED', message))
    }
    return publication
  }

  function publicationOf(name: string): Promise<Publication> {
    const { snapshot, publications } = fresh()
    const publication = publications.get(name) ?? publishOnce(name, snapshot)
    publications.set(name, publication)
    return publication
  }

  return {
    snapshot: () => fresh().snapshot as Promise<SnapshotOf<M>>,
    refresh: () => renew().snapshot as Promise<SnapshotOf<M>>,
    publish: publicationOf,
    handler(name) {
      publisherOf(name)
      return async () => {
        const publication = await publicationOf(name)
        if (publication.status === 'published') return { status: 200, body: publication.text }
        const { status, reason } = publication
        if (status === 'skipped') throw refuse('NOT_FOUND', { detail: `Not published. ${reason}` })
        const message = `The publisher "${name}" gave a document that is not valid. ${reason}`
        throw new TenonError('INVALID_PUBLICATION', message)
      }
    },
  }
}
