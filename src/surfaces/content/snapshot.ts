import { TenonError } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { checked } from './checked.js'
import { type ContentModule, configOf } from './content-module.js'
import type { DataSource } from './data-source.js'

/** A module's data at one moment, frozen. Every surface reads this, and nothing else. */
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
  /** Lets the snapshot go on without it if it fails. Never set it on one that hides anything. */
  readonly skippable?: boolean
  /** It is given a copy, which it may change. */
  transform(data: Data, config: Config): MaybePromise<Data>
}

/** All that goes into a snapshot. */
export interface Recipe {
  readonly source: DataSource<unknown, never>
  readonly inputs?: unknown
  readonly config?: unknown
  readonly transformers?: readonly Transformer[]
  onWarning(warning: TenonError): void
}

/**
 * Loads data and runs the transformers in order. The schema checks what each gives, but only its
 * last output is kept, so that its defaults and conversions apply once.
 */
export async function takeSnapshot(module: ContentModule, recipe: Recipe): Promise<Snapshot> {
  const { source, transformers = [], onWarning } = recipe
  const config = await configOf(module, recipe.config)
  const check = (value: unknown, maker: string): Promise<unknown> =>
    checked(module.schema, value, {
      code: 'INVALID_CONTENT',
      message: `${maker} gave data that breaks the schema of "${module.id}":`,
    })

  let raw = structuredClone(await load(recipe, config))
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
      const message = `The transformer "${name}" ${outcome}. ${reasonOf(cause)}`
      const error = new TenonError('TRANSFORMER_FAILED', message, { cause })
      if (!skippable) throw error
      skipped.push(name)
      onWarning(error)
    }
  }
  return Object.freeze({ data: frozen(data), config, takenAt: new Date(), skipped })
}

/** What an error says, whatever was thrown. */
export const reasonOf = (error: unknown): string => String(Object(error).message ?? error)

/** Every reader waits for one load, so one that never ends must not be waited for. */
async function load({ source, inputs: given }: Recipe, config: unknown): Promise<unknown> {
  const { name, timeoutMs } = source
  const inputs = await checked(source.inputs, source.inputs && (given ?? {}), {
    code: 'INVALID_OPTION',
    message: `The data source "${name}" needs other inputs:`,
  })
  const controller = new AbortController()
  const { signal } = controller
  const timer = setTimeout(
    () => controller.abort(new Error(`It took over ${timeoutMs} ms.`)),
    timeoutMs,
  )
  const overdue = new Promise((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason)),
  )
  try {
    return await Promise.race([source.load({ inputs, config, signal } as never), overdue])
  } catch (cause) {
    const message = `The data source "${name}" failed. ${reasonOf(cause)}`
    throw new TenonError('SOURCE_FAILED', message, { cause })
  } finally {
    clearTimeout(timer)
  }
}

function frozen<T>(value: T): T {
  if (typeof value !== 'object' || Object.isFrozen(value) || ArrayBuffer.isView(value)) return value
  for (const inner of Object.values(Object.freeze(value) as object)) frozen(inner)
  return value
}
