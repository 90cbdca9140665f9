import { checkOptionNames, invalidOption, TenonError } from '../../common/error.js'
import { type Input, isSchema, type Output, type Schema } from '../../schema/schema.js'
import type { Gate } from '../views/gates.js'
import type { AnyViewProps, PostProcessor } from '../views/page.js'
import { parseOrThrow } from './parse-or-throw.js'

/** Some of a module's views, stacked vertically, with their config. */
export interface Template<View = string, Config = object> {
  readonly views: readonly View[]
  readonly config?: Partial<Config>
  readonly gates?: readonly Gate[]
  readonly postProcessors?: readonly PostProcessor<AnyViewProps>[]
}

/** The browser-safe half of a content module. */
export interface ContentModule {
  readonly id: string
  /** The schema of its snapshot's data. */
  readonly schema: Schema
  /** An object schema for its settings. Browsers see these, so a secret belongs in a source's inputs. */
  readonly config?: Schema
  /** Lazy component loaders, called when a page first needs them. */
  readonly views?: Readonly<Record<string, () => Promise<object>>>
  readonly templates?: Readonly<Record<string, Template>>
}

/** A module's config before parsing. */
export type ConfigInput<M extends ContentModule> = M['config'] extends Schema
  ? Input<M['config']>
  : Record<never, never>

/** A module's parsed config, as views, sources, transformers and publishers receive it. */
export type ConfigOf<M extends ContentModule> = M['config'] extends Schema
  ? Output<M['config']>
  : Record<never, never>

/** Defines a kind of content. `createContent` supplies its data, and `createRegistry` its pages. */
export function contentModule<const M extends ContentModule>(
  definition: M & {
    readonly templates?: Readonly<Record<string, Template<keyof M['views'], ConfigInput<M>>>>
  },
): M {
  const { id, schema, views = {}, templates = {} }: ContentModule = definition
  const owner = `The content module "${id}"`
  checkOptionNames(owner, definition, ['id', 'schema', 'config', 'views', 'templates'])
  if (!id || !isSchema(schema)) {
    throw invalidOption(`${owner} needs an "id" and a "schema".`)
  }
  for (const [name, template] of Object.entries(templates)) {
    const known = ['views', 'config', 'gates', 'postProcessors']
    checkOptionNames(`The template "${name}" of "${id}"`, template, known)
    for (const view of template.views) lookUp(views, view, { owner, kind: 'view' })
  }
  return Object.freeze(definition)
}

/** Validates a module's config and applies its defaults. */
export function parseConfig({ id, config }: ContentModule, given: unknown = {}): Promise<unknown> {
  const message = `The config of "${id}" does not match its schema:`
  return parseOrThrow(config, given, { code: 'INVALID_OPTION', message })
}

/** Looks up a member by name, or throws an error that lists the known names. */
export function lookUp<T>(
  members: Readonly<Record<string, T>> | undefined,
  name: string,
  { owner, kind }: { readonly owner: string; readonly kind: string },
): T {
  if (members && Object.hasOwn(members, name)) return members[name] as T
  const known = Object.keys(members ?? {}).join(', ') || 'none'
  throw new TenonError('UNKNOWN_NAME', `${owner} has no ${kind} "${name}". It has: ${known}.`)
}
