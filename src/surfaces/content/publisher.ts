import { checkOptionNames } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { type FieldPath, type Requirement, type Shortfall, shortfallsOf } from './coverage.js'
import { messageOf } from './snapshot.js'

/** Options of a built-in publisher. */
export interface PublisherOptions<Data, Config, Document> {
  /** Required fields. If the data lacks any, the publisher is skipped. */
  readonly requires?: readonly Requirement<FieldPath<NoInfer<Data>>>[]
  build(data: Data, config: Config): MaybePromise<Document>
  /** Returns a document's validation errors. A document with errors is never served. */
  validate?(document: Document): MaybePromise<readonly string[]>
}

/** Turns a snapshot into a machine-readable document. */
export interface Publisher<Data = unknown, Config = unknown, Document = unknown>
  extends PublisherOptions<Data, Config, Document> {
  readonly mediaType: string
  /** Serializes a valid document, escaping its content. */
  write(document: Document): string
}

/** The result of publishing. Only `published` has text. */
export type Publication =
  | { readonly status: 'published'; readonly text: string; readonly mediaType: string }
  | {
      readonly status: 'skipped'
      readonly text?: undefined
      readonly reason: string
      readonly missing: readonly Shortfall[]
    }
  | { readonly status: 'invalid'; readonly text?: undefined; readonly reason: string }

/** Runs a publisher: checks its required fields, builds its document, then validates it. */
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
    const errors = (await publisher.validate?.(document)) ?? []
    if (errors.length > 0) return { status: 'invalid', reason: errors.slice(0, 10).join(' ') }
    return { status: 'published', text: publisher.write(document), mediaType: publisher.mediaType }
  } catch (error) {
    return { status: 'invalid', reason: messageOf(error) }
  }
}

/** A document format. `errorsOf` may return `false` for each check that passes. */
export interface Format<Document>
  extends Pick<Publisher<never, never, Document>, 'mediaType' | 'write'> {
  readonly name: string
  errorsOf(document: Document): readonly (string | false)[]
}

/** Creates a publisher for a built-in format. The format's validation runs before the user's. */
export function createPublisher<Data, Config, Document>(
  { name, errorsOf, ...format }: Format<Document>,
  options: PublisherOptions<Data, Config, Document>,
): Publisher<Data, Config, Document> {
  checkOptionNames(`${name}()`, options, ['requires', 'build', 'validate'])
  return {
    ...options,
    ...format,
    validate(document) {
      const errors = errorsOf(document).filter((error) => error !== false)
      return errors.length > 0 ? errors : (options.validate?.(document) ?? [])
    },
  }
}
