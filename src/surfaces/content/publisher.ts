import { checkOptionNames } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { type FieldPath, type Requirement, type Shortfall, shortfallsOf } from './coverage.js'
import { reasonOf } from './snapshot.js'

/** What is asked of whoever uses a ready-made publisher. */
export interface PublisherOptions<Data, Config, Document> {
  /** If the data falls short of these, the publisher is skipped. */
  readonly requires?: readonly Requirement<FieldPath<NoInfer<Data>>>[]
  build(data: Data, config: Config): MaybePromise<Document>
  /** Lists what is wrong with a document. One with any fault is never served. */
  validate?(document: Document): MaybePromise<readonly string[]>
}

/** Turns a snapshot into a document for machines. */
export interface Publisher<Data = unknown, Config = unknown, Document = unknown>
  extends PublisherOptions<Data, Config, Document> {
  readonly mediaType: string
  /** Gives the text of a valid document, and escapes what is in it. */
  write(document: Document): string
}

/** What came of publishing. Only what is `published` has any text. */
export type Publication =
  | { readonly status: 'published'; readonly text: string; readonly mediaType: string }
  | {
      readonly status: 'skipped'
      readonly text?: undefined
      readonly reason: string
      readonly missing: readonly Shortfall[]
    }
  | { readonly status: 'invalid'; readonly text?: undefined; readonly reason: string }

/** Runs a publisher on some data: its requirements, then its document, then its validation. */
export async function publish<Data, Config>(
  publisher: Publisher<Data, Config>,
  { data, config }: { readonly data: Data; readonly config: Config },
): Promise<Publication> {
  const missing = shortfallsOf(data, (publisher.requires ?? []) as readonly Requirement[])
  if (missing.length > 0) {
    const reasons = missing.map(({ field, present, total }) =>
      total > 1
        ? `"${field}" is missing from ${total - present} of ${total}.`
        : `"${field}" is missing.`,
    )
    return { status: 'skipped', reason: reasons.join(' '), missing }
  }
  try {
    const document = await publisher.build(data, config)
    const faults = (await publisher.validate?.(document)) ?? []
    if (faults.length > 0) return { status: 'invalid', reason: faults.slice(0, 10).join(' ') }
    return { status: 'published', text: publisher.write(document), mediaType: publisher.mediaType }
  } catch (error) {
    return { status: 'invalid', reason: reasonOf(error) }
  }
}

/** One format of documents. `faultsOf` may give `false` for each check that passes. */
export interface Format<Document>
  extends Pick<Publisher<never, never, Document>, 'mediaType' | 'write'> {
  readonly name: string
  faultsOf(document: Document): readonly (string | false)[]
}

/** A publisher in a ready-made format. The format's own validation runs before the user's. */
export function publisherIn<Data, Config, Document>(
  { name, faultsOf, ...format }: Format<Document>,
  options: PublisherOptions<Data, Config, Document>,
): Publisher<Data, Config, Document> {
  checkOptionNames(`${name}()`, options, ['requires', 'build', 'validate'])
  return {
    ...options,
    ...format,
    validate(document) {
      const faults = faultsOf(document).filter((fault) => fault !== false)
      return faults.length > 0 ? faults : (options.validate?.(document) ?? [])
    },
  }
}
