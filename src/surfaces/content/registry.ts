import { invalidOption } from '../../common/error.js'
import type { Layout } from '../views/page.js'
import {
  type ConfigInput,
  type ConfigOf,
  type ContentModule,
  lookUp,
  parseConfig,
} from './content-module.js'

type Loaded<Load> = Load extends () => Promise<infer Component> ? Component : never

type ViewsIn<
  M extends ContentModule,
  Name extends keyof M['templates'],
> = M['templates'][Name] extends {
  readonly views: readonly (infer View extends keyof M['views'])[]
}
  ? Loaded<M['views'][View]>
  : never

/** The props that satisfy all of these components. */
type PropsOf<Components> = [Components] extends [(props: infer Props) => unknown] ? Props : unknown

/** Content modules by id. Views are loaded lazily. */
export interface Registry<Modules extends Readonly<Record<string, ContentModule>>> {
  readonly modules: Modules
  /** Loads one component, once. */
  view<Id extends keyof Modules, Name extends keyof Modules[Id]['views']>(
    id: Id,
    name: Name,
  ): Promise<Loaded<Modules[Id]['views'][Name]>>
  /** A template as a layout for `page()`. `config` overrides the template's own. */
  template<Id extends keyof Modules, Name extends keyof Modules[Id]['templates']>(
    id: Id,
    name: Name,
    config?: Partial<ConfigInput<Modules[Id]>>,
  ): Layout<PropsOf<ViewsIn<Modules[Id], Name>>, ConfigOf<Modules[Id]>>
}

/** Holds several content modules, for the server and the browser alike. */
export function createRegistry<const M extends ContentModule>(
  modules: readonly M[],
): Registry<{ readonly [One in M as One['id']]: One }>
export function createRegistry(list: readonly ContentModule[]): object {
  const modules = Object.fromEntries(list.map((module) => [module.id, module]))
  const duplicate = list.find((module) => modules[module.id] !== module)
  if (duplicate) {
    throw invalidOption(`Two content modules have the id "${duplicate.id}". Change one.`)
  }
  const moduleOf = (id: string): ContentModule =>
    lookUp(modules, id, { owner: 'The registry', kind: 'module' })
  const loaded = new Map<unknown, object>()

  async function view(id: string, name: string): Promise<object> {
    const owner = `The content module "${id}"`
    const load = lookUp(moduleOf(id).views, name, { owner, kind: 'view' })
    // Only successes are cached, so that a failed download is retried.
    if (!loaded.has(load)) loaded.set(load, await load())
    return loaded.get(load) as object
  }

  function template(id: string, name: string, overrides?: object): Layout<never, unknown> {
    const module = moduleOf(id)
    const owner = `The content module "${id}"`
    const {
      views,
      config: defaults,
      ...rest
    } = lookUp(module.templates, name, { owner, kind: 'template' })
    return {
      ...rest,
      async load() {
        const config = await parseConfig(module, { ...defaults, ...overrides })
        return { config, components: await Promise.all(views.map((one) => view(id, one))) }
      },
    }
  }

  return { modules, view, template }
}
