import { existsSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { TenonError } from '../../common/error.js'
import { childPointer } from '../../common/json-pointer.js'
import { loadDataFile } from '../../openapi/load/load-openapi.js'
import { isModule } from '../../sources/load-source.js'
import { sourceError } from '../../sources/source-error.js'
import type { Config } from '../config/config.js'
import { checkConfig, type Reject } from './check-config.js'

/** The names under which a project's configuration is looked for. */
export const CONFIG_FILES = ['ts', 'mts', 'js', 'mjs', 'yaml', 'yml', 'json'].map(
  (extension) => `tenon.config.${extension}`,
)

/** The full path of the configuration in the working folder, or in the nearest one above it. */
export function findConfig(): string {
  for (let folder = resolve('.'); ; folder = dirname(folder)) {
    const [file, rival] = CONFIG_FILES.map((name) => join(folder, name)).filter(existsSync)
    if (file && rival)
      throw sourceError({ file }, `There is also ${rival}. Remove one, or choose with --config.`)
    if (file) return file
    if (folder !== dirname(folder)) continue
    throw new TenonError(
      'NO_CONFIG',
      'There is no tenon.config.ts or tenon.config.yaml here or above. A minimal one is: ' +
        "export default { modules: { api: { source: 'src/contract.ts' } } }",
    )
  }
}

/** Reads and validates a configuration. Errors in YAML or JSON include the line. */
export async function readConfig(file: string): Promise<Config> {
  if (!existsSync(file)) throw sourceError({ file }, 'There is no such file. Check the path.')
  const { document, locate } = isModule(file)
    ? { document: await defaultExport(file), locate: undefined }
    : await loadDataFile(file)
  const reject: Reject = (keys, message) => {
    const line = locate?.(keys.reduce(childPointer, '')).line
    const subject = keys.length > 0 ? `"${keys.join('.')}"` : 'The configuration'
    throw sourceError({ file, line }, `${subject} ${message}`)
  }
  checkConfig(document, reject)
  return document
}

async function defaultExport(file: string): Promise<unknown> {
  const { importModule } = await import('../../sources/contract-module.js')
  const { default: config } = Object(await importModule(resolve(file)))
  if (config !== undefined) return config
  throw sourceError(
    { file },
    'There is no default export. Write: export default defineConfig({ … })',
  )
}
