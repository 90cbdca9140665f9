import { checkOptionNames, invalidOption, TenonError } from '../../common/error.js'
import { type Input, isSchema, type Output, type Schema } from '../../schema/schema.js'
import type { Gate } from '../views/gates.js'
import type { AnyViewProps, PostProcessor } from '../views/page.js'
import { checked } from './checked.js'

/** Some of a module's views, one below the other, with the config that suits them. */
export interface Template<View = string, Config = object> {
  readonly views: readonly View[]
  readonly config?: Partial<Config>
  readonly gates?: readonly Gate[]
  readonly postProcessors?: readonly PostProcessor<AnyViewProps>[]
}

/** The half of a content module that a browser may load. */
export interface ContentModule {
  readonly id: string
  /** The shape of its snapshot. */
  readonly schema: Schema
  /** An object schema for its settings. Browsers see these, so a secret belongs in a source's inputs. */
  readonly config?: Schema
  /** Each loads a component, when a page first needs it. */
  readonly views?: Readonly<Record<string, () => Promise<object>>>
  readonly templates?: Readonly<Record<string, Template>>
}

/** A module's settings as they are given. */
export type ConfigInput<M extends ContentModule> = M['config'] extends Schema
  ? Input<M['config']>
  : Record<never, never>

/** A module's settings as views, sources, transformers and publishers get them. */
export type ConfigOf<M extends ContentModule> = M['config'] extends Schema
  ? Output<M['config']>
  : Record<never, never>

/** Describes a kind of content. `createContent` gives it data, and `createRegistry` its pages. */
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
    for (const view of template.views) pick(views, view, { owner, kind: 'view' })
  }
  return Object.freeze(definition)
}

/** A module's settings, checked and with their defaults. */
export function configOf({ id, config }: ContentModule, given: unknown = {}): Promise<unknown> {
  const message = `The config of "${id}" breaks its schema:`
  return checked(config, given, { code: 'INVALID_OPTION', message })
}

/** The member of this name. Otherwise it throws with those that there are. */
export function pick<T>(
  members: Readonly<Record<string, T>> | undefined,
  name: string,
  { owner, kind }: { readonly owner: string; readonly kind: string },
): T {
  if (members && Object.hasOwn(members, name)) return members[name] as T
  const known = Object.keys(members ?? {}).join(', ') || 'none'
  throw new TenonError('UNKNOWN_NAME', `${owner} has no ${kind} "${name}". It has: ${known}.`)
}
