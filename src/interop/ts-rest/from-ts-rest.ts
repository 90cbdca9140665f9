import { invalidContract } from '../../common/error.js'
import { mapValues } from '../../common/map-values.js'
import { type DefinedContract, defineContract } from '../../contract/define/define-contract.js'
import type { TreeNode } from '../../contract/define/group.js'
import type { Dialect } from '../../wire/fields/dialect.js'
import { isContainer } from '../../wire/value-kinds.js'
import type { ConvertOptions } from '../convert/part-types.js'
import { convertRoute } from './convert-route.js'
import { queryDialect } from './dialects.js'
import type { TsRestRoute, TsRestRouter, TsRestRoutes } from './ts-rest-types.js'

/** The options of `defineContract`, plus ts-rest's `jsonQuery`. */
export interface TsRestOptions extends ConvertOptions {
  /**
   * As in ts-rest: whether query values are JSON-encoded. If omitted, a server accepts both
   * encodings and a client sends the plain one.
   */
  readonly jsonQuery?: boolean
}

/** Converts a ts-rest contract. The result works with ts-rest's own clients and servers. */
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
  return mapValues(node, (inner, name) => convert(inner, [...names, name], dialect))
}
