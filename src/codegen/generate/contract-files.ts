import { basename, join } from 'node:path'
import { quote } from '../../common/string-literal.js'
import { middlewareOf } from '../../contract/helpers/middleware.js'
import { listRoutes } from '../../contract/tree.js'
import { Code, expression } from '../code/expression.js'
import { importFiles } from '../import/generate.js'
import type { OutputFile } from '../output/write-files.js'
import type { Module } from './module.js'
import { specifierOf } from './paths.js'

/** The name of the file, in the folder of the `contract` output, that a server imports. */
export const CONTRACT_FILE = 'contract.ts'

/** The contract to serve. One that is written in code keeps its own schemas, and is only wrapped. */
export function contractFiles(module: Module, out: string): OutputFile[] {
  if (!module.authored) {
    const files = importFiles(module.contract, { out, ...module.natives })
    return files.filter(({ path }) => basename(path) !== 'client.ts')
  }
  const path = join(out, CONTRACT_FILE)
  const source = quote(specifierOf(path, module.source))
  const changes = middlewareByOverlays(module)
  const wrapped = expression(new Code('withMiddleware', [new Code('source'), changes]), '', 15)
  const text =
    Object.keys(changes).length === 0
      ? `export { default } from ${source}\n`
      : `import { withMiddleware } from 'tenonkit'\nimport source from ${source}\n\nexport default ${wrapped}\n`
  return [{ path, text, format: 'typescript' }]
}

/** The middleware of each route whose middleware an overlay has changed. */
export function middlewareByOverlays({ authored, contract }: Module): Record<string, string[]> {
  const written = listRoutes((authored ?? contract).routes).map(middlewareOf)
  const lists = listRoutes(contract.routes).map((one) => [one.name, middlewareOf(one)] as const)
  return Object.fromEntries(lists.filter(([, names], at) => `${names}` !== `${written[at]}`))
}
