import { formatJson } from '../../common/write-json.js'
import { type AuthRequirement, type AuthRules, authRules } from '../../contract/auth.js'
import type { Route } from '../../contract/route.js'
import { listRoutes } from '../../contract/tree.js'
import { useSource } from '../../sources/load-source.js'
import type { ReportOptions } from '../options/shared-options.js'
import { formatTable } from '../output/table.js'
import { print } from '../output/terminal.js'

export async function runRoutes(source: string, { json, remote }: ReportOptions): Promise<void> {
  const routes = await useSource(source, (contract) => listRoutes(contract.routes), { remote })
  if (json) return print(formatJson(routes.map(toRecord)))
  print(formatTable([['METHOD', 'PATH', 'NAME', 'AUTH', 'SUMMARY'], ...routes.map(toRow)]))
}

function toRecord(route: Route): object {
  const { name, method, path, summary, tags, deprecated = false, published = false } = route
  return {
    name,
    method,
    path,
    socket: route.socket && {
      client: Object.keys(route.socket.client),
      server: Object.keys(route.socket.server),
    },
    summary,
    tags,
    deprecated,
    published,
    auth: authRules(route.auth) ?? null,
  }
}

function toRow({ method, path, name, auth, deprecated, summary = '', socket }: Route): string[] {
  const words = deprecated ? `(deprecated) ${summary}` : summary
  return [socket ? 'SOCKET' : method, path, name, describeAuth(authRules(auth)), words]
}

function describeAuth(rules: AuthRules | undefined): string {
  if (!rules) return 'public'
  const alternatives = rules.alternatives.map((all) => all.map(describeRequirement).join(' and '))
  return [...alternatives, ...(rules.optional ? ['public'] : [])].join(' or ')
}

function describeRequirement({ scheme, roles = [], permissions = [] }: AuthRequirement): string {
  const needs = [roles.join('|'), ...permissions].filter(Boolean)
  return needs.length > 0 ? `${scheme}(${needs.join(', ')})` : scheme
}
