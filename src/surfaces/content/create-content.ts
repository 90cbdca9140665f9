import { checkOptionNames, invalidOption, TenonError } from '../../common/error.js'
import type { Input, Output } from '../../schema/schema.js'
import { refuse } from '../../server/failure.js'
import { type ConfigInput, type ConfigOf, type ContentModule, lookUp } from './content-module.js'
import type { DataSource } from './data-source.js'
import { type Publication, type Publisher, publish } from './publisher.js'
import { type Snapshot, type SnapshotSetup, type Transformer, takeSnapshot } from './snapshot.js'

/** The snapshot of a module. */
export type SnapshotOf<M extends ContentModule> = Snapshot<Output<M['schema']>, ConfigOf<M>>

/** Options of `createContent`. */
export interface ContentOptions<M extends ContentModule, Inputs, Name extends string> {
  readonly config?: ConfigInput<M>
  readonly source: DataSource<Inputs, ConfigOf<M>>
  /** Values for the source's `inputs`, which its `onboarding()` describes. */
  readonly inputs?: NoInfer<Inputs>
  /** Run in order on the schema's input, before its defaults and conversions. */
  readonly transformers?: readonly Transformer<Input<M['schema']>, ConfigOf<M>>[]
  readonly publishers?: Readonly<
    Record<Name, unknown> & Record<string, Publisher<Output<M['schema']>, ConfigOf<M>>>
  >
  /** Called with each new snapshot before any reader gets it. Call the views' `revalidate()` here. */
  readonly onSnapshot?: (snapshot: SnapshotOf<M>) => void
  /** Called for each skipped transformer or publisher. Defaults to `console.warn`. */
  readonly onWarning?: (warning: TenonError) => void
}

/** A content module with its data. */
export interface Content<M extends ContentModule, Name extends string = never> {
  /** The current snapshot. Callers share one load, which is cached for the source's `cache.ttlMs`. */
  snapshot(): Promise<SnapshotOf<M>>
  /** Takes a new snapshot now. */
  refresh(): Promise<SnapshotOf<M>>
  /** Runs a publisher on the current snapshot. */
  publish(name: Name): Promise<Publication>
  /** The handler for a route that serves a publisher: 404 if it is skipped, and 500 if invalid. */
  handler(name: Name): () => Promise<{ readonly status: 200; readonly body: string }>
}

interface CacheEntry {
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

/** The server half of a content module: its data source, transformers and publishers. */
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
    lookUp(options.publishers as Record<string, Publisher>, name, { owner, kind: 'publisher' })
  let current: CacheEntry | undefined

  function reload(): CacheEntry {
    const snapshot = takeSnapshot(module, { ...options, onWarning } as SnapshotSetup).then(
      (taken) => {
        next.staleAt = Date.now() + source.cache.ttlMs
        if (current === next) onSnapshot?.(taken as SnapshotOf<M>)
        return taken
      },
    )
    const next: CacheEntry = {
      snapshot,
      publications: new Map(),
      staleAt: Number.POSITIVE_INFINITY,
    }
    // Failures are not cached: the next reader retries.
    snapshot.catch(() => {
      next.staleAt = 0
    })
    current = next
    return next
  }
  const fresh = (): CacheEntry => (current && Date.now() < current.staleAt ? current : reload())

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
    refresh: () => reload().snapshot as Promise<SnapshotOf<M>>,
    publish: publicationOf,
    handler(name) {
      publisherOf(name)
      return async () => {
        const publication = await publicationOf(name)
        if (publication.status === 'published') return { status: 200, body: publication.text }
        const { status, reason } = publication
        if (status === 'skipped') throw refuse('NOT_FOUND', { detail: `Not published. ${reason}` })
        const message = `The publisher "${name}" built an invalid document. ${reason}`
        throw new TenonError('INVALID_PUBLICATION', message)
      }
    },
  }
}
