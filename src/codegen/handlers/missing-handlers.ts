import { existsSync } from 'node:fs'
import type { Contract } from '../../contract/contract.js'
import type { OutputFile } from '../output/write-files.js'
import { handlerFiles, orphans } from './handler-files.js'

/** What `tenon import --handlers` adds: all that is generated, and the handlers that are missing. */
export function missingHandlers(
  contract: Contract,
  out: string,
  onWarning: (message: string) => void,
): OutputFile[] {
  const files = handlerFiles(contract, { out })
  for (const path of orphans(out, files)) onWarning(`${path} has no route any more. Remove it.`)
  return [...files.generated, ...files.startingPoints.filter(({ path }) => !existsSync(path))]
}
