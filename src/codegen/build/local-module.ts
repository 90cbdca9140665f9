import { randomUUID } from 'node:crypto'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Contract } from '../../contract/contract.js'
import { contractIn } from '../../sources/contract-module.js'
import { explainLoadFailure } from '../../sources/load-failure.js'
import { fromRoot } from './assets.js'
import { bundle, loadEsbuild } from './bundle.js'
import { Faults } from './diagnostic.js'
import type { Layout } from './layout.js'

/** A name for a bundle that is run on this machine, from where it finds the project's packages. */
export function scratchFile({ root }: Layout): string {
  // A project that is not installed gets the remedy, and no node_modules folder.
  loadEsbuild(root)
  const folder = join(root, 'node_modules/.cache/tenon')
  mkdirSync(folder, { recursive: true })
  return join(folder, `${randomUUID()}.mjs`)
}

/** The code of a bundle that runs as `outfile`, and reads the project's files where they are. */
export async function localCode(layout: Layout, entry: string, outfile: string): Promise<string> {
  const moveTo = (path: string): string => pathToFileURL(path).href
  const options = { entry, outfile, sourcemap: 'inline', isLocal: true, moveTo } as const
  const { files } = await bundle(layout, options)
  return files[0]?.text ?? ''
}

/**
 * Runs a module of the project as it is now, which a second import of one file would not do, and
 * works with its exports. What either throws becomes `Faults`, with the file and the line.
 */
export async function useModule<Exports, T>(
  layout: Layout,
  entry: string,
  work: (exported: Exports) => T | Promise<T>,
): Promise<T> {
  const file = scratchFile(layout)
  writeFileSync(file, await localCode(layout, entry, file))
  const restore = mapStacks()
  try {
    return await work(await import(pathToFileURL(file).href))
  } catch (error) {
    const isPlaced = Object(error).code === 'INVALID_SOURCE'
    const explained = isPlaced ? (error as Error) : explainLoadFailure(error, entry)
    const [, path = entry, line, message = explained.message] =
      /^(.+?)(?::(\d+))?: (.*)$/s.exec(explained.message) ?? []
    const place = { file: fromRoot(layout.root, resolve(path)), line: Number(line) || undefined }
    throw new Faults([{ level: 'error', message, ...place }])
  } finally {
    restore()
    rmSync(file, { force: true })
  }
}

/** Makes stacks point into the source, even under a test runner that writes them its own way. */
function mapStacks(): () => void {
  const { sourceMapsEnabled } = process
  const { prepareStackTrace, stackTraceLimit } = Error
  process.setSourceMapsEnabled(true)
  Object.assign(Error, { prepareStackTrace: undefined, stackTraceLimit: 100 })
  return () => {
    process.setSourceMapsEnabled(sourceMapsEnabled)
    Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  }
}

/** Works with the project's contract as it is now. */
export function useContract<T>(layout: Layout, work: (contract: Contract) => T | Promise<T>) {
  return useModule(layout, layout.contract, (exported: Record<string, unknown>) =>
    work(contractIn(exported, layout.contract)),
  )
}
