import { join } from 'node:path'
import { TenonError } from '../../common/error.js'
import { quote } from '../../common/string-literal.js'
import { middlewareOf } from '../../contract/helpers/middleware.js'
import { isRoute, type Routes } from '../../contract/tree.js'
import { Identifiers } from '../../openapi/import/identifiers.js'
import { docComment } from '../code/comment.js'
import { memberName } from '../code/expression.js'
import { TYPE_NAMES } from '../import/catalogue/catalogue.js'
import type { OutputFile } from '../output/write-files.js'
import { CONTRACT_FILE, middlewareByOverlays } from './contract-files.js'
import type { Module } from './module.js'
import { specifierOf } from './paths.js'

const DECLARED = '<Ctx = unknown, User = Principal>'
const PASSED = '<Ctx, User>'

/** The interfaces that a module must implement: one for each group of routes, and its middleware. */
export function serviceFile(module: Module, path: string): OutputFile {
  const names = new Identifiers(TYPE_NAMES)
  const services: string[] = []
  const routesByMiddleware = new Map<string, string[]>()

  function declare(routes: Routes, keys: readonly string[]): string {
    const name = names.claim(`${keys.join(' ')} service`)
    const members = Object.entries(routes).map(([key, node]) => {
      if (!isRoute(node)) return `${memberName(key)}: ${declare(node, [...keys, key])}${PASSED}`
      const route = `Routes${[...keys, key].map((one) => `[${quote(one)}]`).join('')}`
      for (const wrap of middlewareOf(node)) {
        const earlier = routesByMiddleware.get(wrap) ?? []
        routesByMiddleware.set(wrap, [...earlier, route])
      }
      const prose = [node.summary, `${node.method} ${node.path}`]
      const comment = docComment(prose, node.deprecated ? ['@deprecated'] : [])
      return `${comment}${memberName(key)}: Handler<${route}, Ctx, User>`
    })
    services.push(`export interface ${name}${DECLARED} ${block(members)}\n`)
    return name
  }

  declare(module.contract.routes, [])
  const wraps = [...routesByMiddleware].map(
    ([name, routes]) => `${memberName(name)}: RouteMiddleware<${routes.join(' | ')}, Ctx, User>`,
  )
  const imported = wraps.length > 0 ? 'Handler, Principal, RouteMiddleware' : 'Handler, Principal'
  const middleware = `/** A function for each name in x-middleware, typed by the routes that it wraps. */
export type ModuleMiddleware${DECLARED} = ${block(wraps)}\n`
  const parts = [
    `handlers: Service${PASSED}`,
    ...(wraps.length > 0 ? [`middleware: ModuleMiddleware${PASSED}`] : []),
  ]
  const text = [
    `import type { ${imported} } from 'tenonkit/server'
import type contract from ${quote(specifierOf(path, servedContract(module)))}\n`,
    'type Routes = typeof contract.routes\n',
    ...services,
    ...(wraps.length > 0 ? [middleware] : []),
    `/** What createServer needs of this module. */
export interface Implementation${DECLARED} ${block(parts)}\n`,
  ].join('\n')
  return { path, text, format: 'typescript' }
}

const block = (members: readonly string[]): string =>
  members.length > 0 ? `{\n${members.join('\n').replace(/^(?=.)/gm, '  ')}\n}` : '{}'

/** The file whose default export is the contract with its overlays applied. */
function servedContract(module: Module): string {
  const generated = module.outputs.find(({ kind }) => kind === 'contract')
  if (generated) return join(generated.path, CONTRACT_FILE)
  if (module.authored && Object.keys(middlewareByOverlays(module)).length === 0)
    return module.source
  const cause = module.authored ? 'overlays change its middleware' : 'its source is OpenAPI'
  throw new TenonError(
    'INVALID_OUTPUT',
    `The service of "${module.name}" has no contract to refer to, as ${cause}. Add a "contract" output.`,
  )
}
