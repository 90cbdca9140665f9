import { resolve } from 'node:path'
import { type Contract, isContract } from '../contract/contract.js'
import { explainLoadFailure } from './load-failure.js'
import { moduleLoader } from './module-loader.js'
import { sourceError } from './source-error.js'

/** Runs a TypeScript or JavaScript module, ES or CommonJS, and returns the contract it exports. */
export async function loadContractModule(path: string): Promise<Contract> {
  return contractIn(Object(await importModule(resolve(path))), path)
}

/** The contract among the exports of the module at `path`. */
export function contractIn(exported: Record<string, unknown>, path: string): Contract {
  // `module.exports = contract`, `export default contract`, and the latter compiled to CommonJS.
  const contract = [exported, exported.default, Object(exported.default).default].find(isContract)
  if (contract) return contract

  const cause =
    'default' in exported
      ? `The default export is ${describe(exported.default)}, not a contract.`
      : 'There is no default export.'
  throw sourceError({ file: path }, `${cause} Write: export default ${likelyContract(exported)}`)
}

/** Suggests the expression to export, based on what the module does export. */
function likelyContract(exported: Record<string, unknown>): string {
  const named = Object.keys(exported).find((name) => isContract(exported[name]))
  if (named) return named
  const [name, value] = Object.entries(exported).find(([, one]) => holdsForeignRoute(one)) ?? []
  if (!name) return 'defineContract({ routes: { … } })'
  const argument = name === 'default' ? '…' : name
  return Array.isArray(value)
    ? `fromZodios(${argument}), with fromZodios from tenonkit/zodios`
    : `fromTsRest(${argument}), with fromTsRest from tenonkit/ts-rest`
}

/** A route of ts-rest or Zodios has a method and a path, but no `kind`. */
function holdsForeignRoute(value: unknown, depth = 4): boolean {
  if (typeof value !== 'object' || value === null || depth === 0 || 'kind' in value) return false
  if ('method' in value && 'path' in value) return true
  return Object.values(value).some((inner) => holdsForeignRoute(inner, depth - 1))
}

/** Runs a user's module. A failure is reported with its file, its line and a remedy. */
export async function importModule(file: string): Promise<unknown> {
  const { stackTraceLimit } = Error
  // A deeply nested contract can push the user's frame past the default limit.
  Error.stackTraceLimit = 100
  try {
    return await moduleLoader(file).import(file)
  } catch (error) {
    throw explainLoadFailure(error, file)
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value)
  const { kind } = value as { kind?: unknown }
  if (kind === 'route' || kind === 'group') return `a ${kind}`
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`
}
