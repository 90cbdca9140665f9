import { invalidContract } from '../../common/error.js'
import { type DefinedContract, defineContract } from '../../contract/define/define-contract.js'
import type { TreeNode } from '../../contract/define/group.js'
import type { Dialect } from '../../wire/fields/dialect.js'
import { isContainer } from '../../wire/value-kinds.js'
import type { ConvertOptions } from '../convert/part-types.js'
import { convertRoute } from './convert-route.js'
import { queryDialect } from './dialects.js'
import type { TsRestRoute, TsRestRouter, TsRestRoutes } from './ts-rest-types.js'

/** The settings of `defineContract`, and one of ts-rest. */
export interface TsRestOptions extends ConvertOptions {
  /**
   * As in ts-rest: whether the values of a query are JSON. Left out, a server reads both spellings
   * and a client writes the plain one.
   */
  readonly jsonQuery?: boolean
}

/** A ts-rest contract as a Tenon contract, which speaks to ts-rest's own clients and servers. */
export function fromTsRest<
  Router extends TsRestRouter,
  const O extends TsRestOptions = Record<never, never>,
>(router: Router, options?: O): DefinedContract<O & { readonly routes: TsRestRoutes<Router> }>
export function fromTsRest(router: TsRestRouter, options: TsRestOptions = {}): unknown {
  const { jsonQuery, ...settings } = options
  return defineContract({ ...settings, routes: convert(router, [], queryDialect(jsonQuery)) })
}

function convert(node: unknown, names: readonly string[], dialect: Dialect): TreeNode {
  if (!isContainer(node) || node.kind === 'contract') {
    const what = names.length > 0 ? `"${names.join('.')}"` : 'Its argument'
    throw invalidContract(
      `fromTsRest() needs the result of c.router(). ${what} is not from ts-rest.`,
    )
  }
  if (typeof node.method === 'string' && typeof node.path === 'string') {
    return convertRoute(node as unknown as TsRestRoute, names.join('.'), dialect)
  }
  return Object.fromEntries(
    Object.entries(node).map(([name, inner]) => [name, convert(inner, [...names, name], dialect)]),
  )
}
