import { checkOptionNames, invalidOption } from '../../common/error.js'
import type { MaybePromise } from '../../common/maybe-promise.js'
import { authRules } from '../../contract/auth.js'
import type { PathInput } from '../../contract/call-types.js'
import type { AnyContract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { checkGate, type Gate } from './gates.js'
import { createScreenHandle, viewNamed } from './screen-of.js'
import type { AnyScreenHandle, RouteAt, ScreenHandle, ViewModel, ViewName } from './screen-types.js'

/** The props of a view's components, on the server and in the browser alike. */
export interface ViewProps<C extends AnyContract, Name, Config = unknown> {
  readonly data: ViewModel<C, Name>
  /** The path's parameters, as text. */
  readonly params: Readonly<Record<string, string>>
  readonly config: Config
  readonly screen: ScreenHandle<C, Name>
}

/** The props of any view. */
export interface AnyViewProps {
  readonly data: unknown
  readonly params: Readonly<Record<string, string>>
  readonly config: unknown
  readonly screen: AnyScreenHandle
}

/** Whatever the renderer takes. If it is a function, its props are checked. */
type Component<Props> = ((props: Props) => unknown) | (object & { call?: never })

/** A cleanup function. */
export type Teardown = () => void

/** Runs on a view's elements once they are mounted. May return a cleanup function. */
export type PostProcessor<Props> = (
  root: HTMLElement,
  props: Props,
  // biome-ignore lint/suspicious/noConfusingVoidType: most have nothing to undo
) => Teardown | void

/** The parts of a page, once loaded. Each is rendered below the last. */
interface Parts<Props, Config> {
  readonly components: readonly Component<Props>[]
  readonly config?: Config
}

/** The metadata in a page's `<head>`. */
export interface Head {
  readonly title?: string | undefined
  readonly description?: string | undefined
  /** JSON text, such as a JSON-LD publisher's output. */
  readonly jsonLd?: string | undefined
}

/** How a page looks. The server and the browser must be given the same. */
export interface Layout<Props, Config> {
  readonly component?: Component<Props>
  /** Instead of `component`: lazily loads several components. */
  readonly load?: () => MaybePromise<Parts<Props, Config>>
  readonly postProcessors?: readonly PostProcessor<Props>[]
  readonly gates?: readonly Gate[]
}

/** Options of `page`. */
export interface PageOptions<Props, Config, Path> extends Layout<Props, Config> {
  /** Where it is rendered: for each request (the default), once for everyone, or in the browser. */
  readonly mode?: 'server' | 'static' | 'browser'
  /** The pages of a static view that `renderStatic` writes. */
  readonly staticPaths?: () => MaybePromise<readonly Path[]>
  /** After this age, a static page is served stale and re-rendered in the background. */
  readonly revalidateMs?: number
  readonly head?: (props: Props) => MaybePromise<Head>
}

/** A view of a contract, and how it is shown. */
export interface Page<C extends AnyContract = AnyContract>
  extends Omit<PageOptions<AnyViewProps, unknown, object>, 'component' | 'load'> {
  readonly contract: C
  readonly route: Route
  load(): MaybePromise<Parts<AnyViewProps, unknown>>
}

const OPTIONS = [
  'component',
  'load',
  'postProcessors',
  'gates',
  'mode',
  'staticPaths',
  'revalidateMs',
  'head',
]

/** Defines how a view is rendered. `views()` serves the result, and `startViews` hydrates it. */
export function page<C extends AnyContract, Name extends ViewName<C>, Config = unknown>(
  contract: C,
  name: Name,
  options: PageOptions<ViewProps<C, Name, NoInfer<Config>>, Config, PathInput<RouteAt<C, Name>>>,
): Page<C>
export function page(contract: AnyContract, name: string, given: object): Page {
  const options: PageOptions<AnyViewProps, unknown, object> = given
  const owner = `The page "${name}"`
  checkOptionNames(owner, options, OPTIONS)
  const route = viewNamed(contract, name)
  // Finds dead links now, and not when the page is first shown.
  createScreenHandle(contract, route, {})
  options.gates?.forEach(checkGate)
  const problem = findOptionError(route, options)
  if (problem) throw invalidOption(`${owner} ${problem}`)
  const {
    component,
    load = () => ({ components: component ? [component] : [] }),
    ...rest
  } = options
  return Object.freeze({ ...rest, contract, route, load })
}

function findOptionError(
  route: Route,
  options: PageOptions<AnyViewProps, unknown, object>,
): string | undefined {
  const { component, load, mode = 'server', gates = [], staticPaths, revalidateMs } = options
  const rules = authRules(route.auth)
  if (!component === !load) return 'needs either "component" or "load".'
  if (!['server', 'static', 'browser'].includes(mode)) {
    return `has the mode "${mode}". Use server, static or browser.`
  }
  if (!rules && gates.some(({ login }) => login)) {
    return 'has a login gate, but its view has no "auth" to identify the user. Add one.'
  }
  if (mode !== 'static') {
    return staticPaths || revalidateMs !== undefined
      ? `has "staticPaths" or "revalidateMs". Give it mode: 'static'.`
      : undefined
  }
  if (revalidateMs !== undefined && !(revalidateMs >= 0))
    return 'needs a "revalidateMs" of 0 or more.'
  const isPersonal = (rules && !rules.optional) || route.query || route.headers || route.cookies
  return isPersonal || gates.length > 0
    ? `is static, and so the same for everyone. It can have no gates, required auth, query, headers or cookies. Use mode: 'server'.`
    : undefined
}
