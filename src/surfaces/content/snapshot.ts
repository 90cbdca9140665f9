import { TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { type ContentModule, parseConfig } from './content-module.js'
import type { DataSource } from './data-source.js'
import { parseOrThrow } from './parse-or-throw.js'

/** A module's data at one moment, frozen. Views and publishers read nothing else. */
export interface Snapshot<Data = unknown, Config = unknown> {
  readonly data: Data
  readonly config: Config
  readonly takenAt: Date
  /** The names of the skippable transformers that failed. */
  readonly skipped: readonly string[]
}

/** Changes data, but not its shape. */
export interface Transformer<Data = unknown, Config = unknown> {
  readonly name: string
  /** Skips it on failure instead of failing the snapshot. Never set it on one that redacts data. */
  readonly skippable?: boolean
  /** Receives a copy, which it may mutate. */
  transform(data: Data, config: Config): MaybePromise<Data>
}

export interface SnapshotSetup {
  readonly source: DataSource<unknown, never>
  readonly inputs?: unknown
  readonly config?: unknown
  readonly transformers?: readonly Transformer[]
  onWarning(warning: TenonError): void
}

/**
 * Loads data and runs the transformers in order. The schema validates each result, but only its
 * last output is kept, so that its defaults and conversions apply once.
 */
export async function takeSnapshot(module: ContentModule, setup: SnapshotSetup): Promise<Snapshot> {
  const { source, transformers = [], onWarning } = setup
  const config = await parseConfig(module, setup.config)
  const check = (value: unknown, producer: string): Promise<unknown> =>
    parseOrThrow(module.schema, value, {
      code: 'INVALID_CONTENT',
      message: `${producer} returned data that breaks the schema of "${module.id}":`,
    })

  let raw = structuredClone(await load(setup, config))
  let data = await check(raw, `The data source "${source.name}"`)
  const skipped: string[] = []
  for (const transformer of transformers) {
    const { name, skippable } = transformer
    try {
      // Copied again, so that freezing the snapshot cannot freeze an object of the transformer's.
      const next = structuredClone(await transformer.transform(structuredClone(raw), config))
      data = await check(next, 'It')
      raw = next
    } catch (cause) {
      const outcome = skippable ? 'failed and was skipped' : 'failed'
      const message = `The transformer "${name}" ${outcome}. ${messageOf(cause)}`
      const error = new TenonError('TRANSFORMER_FAILED', message, { cause })
      if (!skippable) throw error
      skipped.push(name)
      onWarning(error)
    }
  }
  return Object.freeze({ data: deepFreeze(data), config, takenAt: new Date(), skipped })
}

/** The message of any thrown value. */
export const messageOf = (error: unknown): string => String(Object(error).message ?? error)

/** Loads with a timeout, because all readers wait for the same load. */
async function load({ source, inputs: given }: SnapshotSetup, config: unknown): Promise<unknown> {
  const { name, timeoutMs } = source
  const inputs = await parseOrThrow(source.inputs, source.inputs && (given ?? {}), {
    code: 'INVALID_OPTION',
    message: `The data source "${name}" needs other inputs:`,
  })
  const controller = new AbortController()
  const { signal } = controller
  const timer = setTimeout(
    () => controller.abort(new Error(`It took over ${timeoutMs} ms.`)),
    timeoutMs,
  )
  const timeout = new Promise((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason)),
  )
  try {
    return await Promise.race([source.load({ inputs, config, signal } as never), timeout])
  } catch (cause) {
    const message = `The data source "${name}" failed. ${messageOf(cause)}`
    throw new TenonError('SOURCE_FAILED', message, { cause })
  } finally {
    clearTimeout(timer)
  }
}

function deepFreeze<T>(value: T): T {
  if (typeof value !== 'object' || Object.isFrozen(value) || ArrayBuffer.isView(value)) return value
  for (const inner of Object.values(Object.freeze(value) as object)) deepFreeze(inner)
  return value
}
