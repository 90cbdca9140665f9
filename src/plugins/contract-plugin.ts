import { invalidOption, TenonError } from '../common/error.js'
import type { TypedRoute } from '../contract/call-types.js'
import { type AnyContract, type Contract, isContract } from '../contract/contract.js'
import { ROUTE_OPTIONS, type Route } from '../contract/route.js'
import { mapRoutes } from '../contract/tree.js'

/** Extend this to declare a plugin's methods. In them, `RouteOf<this>` is the route's type. */
export interface RouteMethods {
  /** For types only. */
  readonly '~route': unknown
}

/** The route that a plugin's methods are on, as in `RouteOf<this>`. */
export type RouteOf<Methods extends RouteMethods> = Extract<Methods['~route'], TypedRoute>

/** Adds methods to every route of a contract. */
export interface ContractPlugin<Methods extends RouteMethods = RouteMethods> {
  readonly name: string
  readonly methodsFor: (route: Route, contract: Contract) => object
  /** For types only. */
  readonly '~methods': Methods
}

/** Creates a plugin. `methodsFor` runs once per route, and receives it untyped. */
export function contractPlugin<Methods extends RouteMethods>(
  name: string,
  methodsFor: (
    route: Route,
    contract: Contract,
  ) => Omit<Methods & { readonly '~route': Route }, '~route'>,
): ContractPlugin<Methods> {
  return Object.freeze({ name, methodsFor }) as unknown as ContractPlugin<Methods>
}

type AllMethods<Plugins> = Plugins extends readonly [
  infer First extends ContractPlugin,
  ...infer Rest,
]
  ? First['~methods'] & AllMethods<Rest>
  : unknown

/** A tree of routes, each with the methods. */
export type WithMethods<Node, Methods> = {
  readonly [Name in keyof Node]: Node[Name] extends TypedRoute
    ? Node[Name] & Methods & { readonly '~route': Node[Name] }
    : WithMethods<Node[Name], Methods>
}

/** Returns a drop-in copy of the contract with the plugins' methods on every route. */
export function withPlugins<C extends AnyContract, const Plugins extends readonly ContractPlugin[]>(
  contract: C,
  plugins: Plugins,
): Contract<WithMethods<C['routes'], AllMethods<Plugins>>, C['~security']>
export function withPlugins(
  contract: AnyContract,
  plugins: readonly ContractPlugin[],
): AnyContract {
  if (
    !isContract(contract) ||
    !Array.isArray(plugins) ||
    !plugins.every((one) => one?.methodsFor)
  ) {
    throw invalidOption('withPlugins() needs a contract and an array of contractPlugin() results.')
  }
  const routes = mapRoutes(contract.routes, (route) => extend(route, contract, plugins))
  return Object.freeze({ ...contract, routes: deepFreeze(routes as object) })
}

function extend(route: Route, contract: Contract, plugins: readonly ContractPlugin[]): Route {
  const extended = Object.defineProperties({}, Object.getOwnPropertyDescriptors(route))
  for (const { name, methodsFor } of plugins) {
    const methods = Object.getOwnPropertyDescriptors(methodsFor(route, contract))
    for (const [key, descriptor] of Object.entries(methods)) {
      if (key in extended || ROUTE_OPTIONS.includes(key) || key === 'then') {
        const message = `The plugin "${name}" adds "${key}", which a route or another plugin already has. Rename it.`
        throw new TenonError('PLUGIN_CONFLICT', message)
      }
      // Not enumerable: a contract that includes this one changes the routes' paths, and must not
      // copy methods bound to the old path.
      Object.defineProperty(extended, key, { ...descriptor, enumerable: false })
    }
  }
  return Object.freeze(extended) as Route
}

function deepFreeze(tree: object): object {
  if (!Object.isFrozen(tree)) Object.values(tree).forEach(deepFreeze)
  return Object.freeze(tree)
}
