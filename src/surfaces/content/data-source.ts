import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { MAX_TIMER_MS } from '../../common/sleep.js'
import type { JsonSchema } from '../../schema/json-schema/json-schema.js'
import type { Schema } from '../../schema/schema.js'
import { shapeOf } from '../../schema/shape.js'

interface DataSourceDefinition<Given, Inputs, Config> {
  readonly name: string
  /** An object schema for the values needed to connect it, such as a URL or an API key. */
  readonly inputs?: Schema<Given, Inputs>
  /** How long its data is cached. Defaults to a minute. `Infinity` caches until `refresh()`. */
  readonly cache?: { readonly ttlMs: number }
  /** The timeout of `load`. Defaults to 30 seconds. */
  readonly timeoutMs?: number
  /** Its result is checked against the module's schema, so it may come from anywhere. */
  readonly load: (call: {
    readonly inputs: Inputs
    readonly config: Config
    readonly signal: AbortSignal
  }) => MaybePromise<unknown>
}

/** A source of a module's data. */
export interface DataSource<Given = unknown, Config = unknown>
  extends Required<Omit<DataSourceDefinition<Given, never, Config>, 'inputs'>> {
  readonly inputs?: Schema<Given, unknown>
  /** The JSON Schema of its inputs, from which a host can generate a setup form. */
  onboarding(): JsonSchema | undefined
}

/** Defines a data source. A module may have several, and `createContent` takes one. */
export function dataSource<Given = undefined, Inputs = undefined, Config = unknown>(
  definition: DataSourceDefinition<Given, Inputs, Config>,
): DataSource<Given, Config> {
  const { name, inputs, cache = { ttlMs: 60_000 }, timeoutMs = 30_000 } = definition
  const owner = `The data source "${name}"`
  checkOptionNames(owner, definition, ['name', 'inputs', 'cache', 'timeoutMs', 'load'])
  if (!(cache.ttlMs >= 0 && timeoutMs > 0 && timeoutMs <= MAX_TIMER_MS)) {
    const message = `${owner} needs a "cache.ttlMs" of 0 or more, and a finite "timeoutMs" above 0.`
    throw invalidOption(message)
  }
  return Object.freeze({
    ...definition,
    cache,
    timeoutMs,
    onboarding: () => shapeOf(inputs, 'input'),
  })
}
