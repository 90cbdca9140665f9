import { childPointer } from '../../common/json-pointer.js'
import type { ListedTarget } from '../../contract/views/list-screens.js'
import { unlessEmpty } from '../../openapi/export/document/draft.js'
import type { TemplateContext } from './context-types.js'

/** Describes a module to tools that do not run it. The format is in `schemas/manifest.json`. */
export function manifestOf(
  context: TemplateContext,
  { declared, openapi }: { declared: readonly string[]; openapi: string | undefined },
): object {
  const { module, operations, views, jobs } = context
  const reference = (pointer: string): string =>
    `${encodeURI(openapi ?? '')}#${encodeURI(pointer).replaceAll('#', '%23')}`
  const found = [
    ...operations.map(({ kind }) => kind),
    ...(context.hasViews ? ['views'] : []),
    ...(context.hasJobs ? ['jobs'] : []),
  ]
  return {
    formatVersion: 1,
    name: module.name,
    title: module.title,
    version: module.version,
    capabilities: [...new Set([...found, ...declared])].sort(),
    openapi,
    routes: operations.map((operation) => {
      const { name, operationId, kind, method, path, published, deprecated, pointer } = operation
      const route = { name, operationId, kind, method, path, published, deprecated }
      const marks = { auth: operation.auth, middleware: unlessEmpty(operation.middleware) }
      return { ...route, ...marks, operation: pointer === null ? undefined : reference(pointer) }
    }),
    views: views.map(({ route, id, links, actions }) => ({
      name: route,
      path: operations.find(({ name }) => name === route)?.path,
      id,
      links: targetsOf(links),
      actions: targetsOf(actions),
    })),
    jobs,
    schemas: Object.fromEntries(
      context.schemas.map(({ name }) => [
        name,
        reference(childPointer('/components/schemas', name)),
      ]),
    ),
    dependsOn: context.dependencies,
  }
}

const targetsOf = (targets: readonly ListedTarget[]): object =>
  Object.fromEntries(targets.map(({ name, to }) => [name, to]))
