import { idsOf } from '../../codegen/generate/context.js'
import type { Module } from '../../codegen/generate/module.js'
import { member } from '../../common/json.js'
import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { isRoute, listRoutes, type Routes } from '../../contract/tree.js'
import { componentName } from '../../openapi/export/document/names.js'
import { toOpenApi } from '../../openapi/export/to-openapi.js'
import { dependenciesOf, serviceMarks } from '../../openapi/marks.js'
import { extractPublished } from '../published.js'

/** One declared use of another module's operation. */
export interface Need {
  readonly consumer: string
  /** The consumer's operation that declares it. Absent if it is declared for the whole module. */
  readonly by?: string | undefined
  /** As it was written: `module.operation`. */
  readonly reference: string
  readonly provider: string
  /** Absent if there is no such operation. */
  readonly route?: Route | undefined
  /** Why it cannot be used, and what to do. */
  readonly fault?: string | undefined
}

/** What a module declares in the configuration, in its `info` and on its operations. */
export function declaredBy(
  { name: consumer, contract }: Module,
  ofModule: readonly string[],
): Need[] {
  const need = (reference: string, by?: string): Need => ({
    consumer,
    by,
    reference,
    provider: splitReference(reference)[0],
  })
  return [
    ...[...new Set(ofModule)].map((reference) => need(reference)),
    ...listRoutes(contract.routes).flatMap(({ name, openapi }) =>
      [...new Set(dependenciesOf(openapi))].map((reference) => need(reference, name)),
    ),
  ]
}

/** Splits `module.operation`. The operation is empty if only a module is named. */
export function splitReference(reference: string): [module: string, operation: string] {
  const [module = '', ...rest] = reference.split('.')
  return [module, rest.join('.')]
}

/** The route with this name, operation id, or `Service.method` of the `x-micro-contracts-` marks. */
export function findRoute(contract: Contract, wanted: string): Route | undefined {
  const routes = listRoutes(contract.routes)
  const byMarks = (route: Route): boolean => {
    const { service, method } = serviceMarks(route.openapi)
    return service !== undefined && `${service}.${method}` === wanted
  }
  return (
    routes.find(({ name }) => name === wanted) ??
    [...idsOf(contract)].find(([, id]) => id === wanted)?.[0] ??
    routes.find(byMarks)
  )
}

/** Adds the route or the fault to a need. `provider` is absent if there is no such module. */
export function resolveNeed(need: Need, provider: Module | undefined): Need {
  const refused = (reason: string, route?: Route): Need => ({
    ...need,
    route,
    fault: `${need.consumer} depends on ${need.reference}, ${reason}`,
  })
  if (!provider)
    return refused(`but there is no module "${need.provider}". Write module.operation.`)
  if (provider.name === need.consumer) return refused('which is its own. Call its code instead.')
  const route = findRoute(provider.contract, splitReference(need.reference)[1])
  if (route?.published) return { ...need, route }
  if (route) return refused(`which is not published. Publish it in ${provider.source}.`, route)
  const offered = listRoutes(provider.contract.routes)
    .filter(({ published }) => published)
    .map(({ name }) => `${provider.name}.${name}`)
  const shown = `${offered.slice(0, 10).join(', ')}${offered.length > 10 ? ', …' : '.'}`
  const remedy = offered.length > 0 ? `Use one of: ${shown}` : 'That module publishes nothing.'
  return refused(`which is not an operation. ${remedy}`)
}

/** A contract with only these published routes, and the named schemas that they reach. */
export function narrowContract(contract: Contract, kept: readonly Route[]): Contract {
  const routes = pruned(contract.routes, new Set(kept))
  const surface = kept.every(({ socket }) => socket)
    ? {}
    : extractPublished(toOpenApi({ ...contract, routes }))
  const reached = member(surface.components, 'schemas')
  const schemas = Object.entries(contract.schemas).filter(
    ([name]) => member(reached, componentName(name, 'Schema')) !== undefined,
  )
  return { ...contract, routes, schemas: Object.fromEntries(schemas) }
}

function pruned(routes: Routes, kept: ReadonlySet<Route>): Routes {
  const entries = Object.entries(routes)
    .filter(([, node]) => listRoutes(node).some((route) => kept.has(route)))
    .map(([name, node]) => [name, isRoute(node) ? node : pruned(node, kept)])
  return Object.fromEntries(entries)
}
