import { isExtension, type JsonObject, member } from '../../common/json.js'
import { authRules } from '../../contract/auth.js'
import type { Contract } from '../../contract/contract.js'
import { middlewareOf } from '../../contract/helpers/middleware.js'
import { paramNames, parsePath } from '../../contract/path-template.js'
import type { Route } from '../../contract/route.js'
import { listRoutes } from '../../contract/tree.js'
import { listScreens } from '../../contract/views/list-screens.js'
import { operationIds } from '../../openapi/export/operation-ids.js'
import { spell } from '../../openapi/export/paths.js'
import { isInternal } from '../../openapi/marks.js'
import { listOperations, normalizeDocument } from '../../openapi/normalize/index.js'
import type { OperationContext, TemplateContext } from './context-types.js'
import type { Module } from './module.js'

/** The operation id of each route, as the OpenAPI export assigns them. */
export function idsOf(contract: Contract): Map<Route, string> {
  const routes = listRoutes(contract.routes)
  const exported = routes.filter((route) => !route.socket)
  const sockets = routes.filter((route) => route.socket)
  const idOf = operationIds(exported)
  return new Map([...exported, ...sockets].map((route) => [route, idOf(route)]))
}

type Described = Pick<Module, 'name' | 'source' | 'contract' | 'document' | 'dependencies' | 'jobs'>

/** Builds a module's data for templates and the manifest. */
export async function contextOf(module: Described): Promise<TemplateContext> {
  const { name, source, contract } = module
  const { title, version, description = '' } = module.document().info as Contract['info']
  const operations = operationsOf(module)
  const middleware = groupsOf(operations, (one) => one.middleware)
  const schemas = Object.entries(Object(member(module.document().components, 'schemas')))
  const dependencies = (await module.dependencies()).map(({ provider, routes }) => ({
    module: provider.name,
    operations: routes.map((route) => route.name),
  }))
  const jobs = (await module.jobs()).map((job) => ({
    name: job.name,
    description: job.description ?? '',
    schedule: job.schedule ?? null,
  }))
  const views = listScreens(listRoutes(contract.routes))
  return {
    module: { name, title, version, description, source },
    operations,
    services: groupsOf(operations, (one) => [one.service]),
    middleware,
    schemas: schemas.map(([key, schema]) => ({ name: key, internal: isInternal(schema), schema })),
    dependencies,
    views,
    jobs,
    hasPublished: operations.some((one) => one.published),
    hasMiddleware: middleware.length > 0,
    hasDependencies: dependencies.length > 0,
    hasViews: views.length > 0,
    hasJobs: jobs.length > 0,
    document: module.document(),
    data: {},
  }
}

function operationsOf(module: Described): OperationContext[] {
  const ids = idsOf(module.contract)
  const listed = listOperations(normalizeDocument(module.document()).document)
  const byId = new Map(listed.map((one) => [one.operation.operationId, one]))
  return listRoutes(module.contract.routes).map((route) => {
    const { name, method, tags } = route
    const operationId = ids.get(route) as string
    const exported = byId.get(operationId)
    const openapi = exported?.operation as JsonObject | undefined
    const schemes = authRules(route.auth)?.alternatives.flat() ?? []
    const fields = Object.entries(openapi ?? route.openapi ?? {})
    return {
      name,
      key: name.slice(name.lastIndexOf('.') + 1),
      service: name.slice(0, Math.max(name.lastIndexOf('.'), 0)),
      operationId,
      kind: kindOf(route),
      method,
      path: templateOf(route),
      pathParams: paramNames(parsePath(route.path)),
      summary: route.summary ?? '',
      description: route.description ?? '',
      tags,
      deprecated: route.deprecated === true,
      published: route.published === true,
      auth: [...new Set(schemes.map(({ scheme }) => scheme))],
      middleware: middlewareOf(route),
      hasBody: route.body !== null,
      statuses: Object.keys(route.responses),
      errors: Object.keys(route.errors),
      extensions: Object.fromEntries(fields.filter(([key]) => isExtension(key))),
      openapi: openapi ?? null,
      pointer: exported?.pointer ?? null,
    }
  })
}

const templateOf = ({ path }: Route): string => `/${parsePath(path).map(spell).join('/')}`

function kindOf({ socket, responses }: Route): OperationContext['kind'] {
  if (socket) return 'socket'
  const media = Object.values(responses).flatMap(({ body }) => body?.media ?? [])
  return media.some(({ flow }) => flow) ? 'stream' : 'http'
}

function groupsOf(
  operations: readonly OperationContext[],
  namesOf: (operation: OperationContext) => readonly string[],
): TemplateContext['services'] {
  return [...new Set(operations.flatMap(namesOf))].map((name) => ({
    name,
    operations: operations.filter((one) => namesOf(one).includes(name)),
  }))
}
