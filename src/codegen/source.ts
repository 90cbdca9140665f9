import { statSync } from 'node:fs'
import { extname } from 'node:path'
import type { Contract } from '../contract/contract.js'
import { TenonError } from '../contract/error.js'
import { loadContractModule, MODULE_EXTENSIONS } from './source/contract-module.js'
import { sourceError } from './source/source-error.js'

/** Loads the contract that a command's `<source>` names. Errors give file, line, cause and remedy. */
export async function loadSource(path: string): Promise<Contract> {
  const remedy = `Give a module (${MODULE_EXTENSIONS.join(', ')}) whose default export is a contract.`
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats) throw sourceError({ file: path }, 'There is no such file. Check the path.')
  if (stats.isDirectory()) throw sourceError({ file: path }, `This is a folder. ${remedy}`)
  if (MODULE_EXTENSIONS.includes(extname(path))) return loadContractModule(path)
  throw sourceError({ file: path }, `This kind of file cannot be read. ${remedy}`)
}

/** Loads a source and works with it. A fault that the work finds in the contract names the file. */
export async function useSource<T>(path: string, work: (contract: Contract) => T): Promise<T> {
  const contract = await loadSource(path)
  try {
    return work(contract)
  } catch (error) {
    throw error instanceof TenonError ? sourceError({ file: path }, error.message, error) : error
  }
}
