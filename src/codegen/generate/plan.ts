import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { TenonError } from '../../common/error.js'
import type { OutputFile } from '../output/write-files.js'
import { contextOf } from './context.js'
import type { TemplateContext } from './context-types.js'
import { hashOf } from './fingerprint.js'
import {
  type Entry,
  filesIn,
  type Ledger,
  pathsOf,
  readLedger,
  recordOf,
  stateOf,
} from './ledger.js'
import type { Module } from './module.js'
import type { Condition, Output, When } from './output.js'
import { portable } from './paths.js'
import { RECIPES } from './recipes.js'

/** A new release may write other code from the same inputs. */
const { version } = createRequire(import.meta.url)('../../../package.json')

interface PlanOptions {
  /** Whether an output was selected. The ledger entries of the others are left unchanged. */
  isWanted(module: string, output: string): boolean
  /** Regenerates every file, ignoring the input hashes. */
  readonly fresh?: boolean | undefined
}

/** What generating would do. Nothing has been written. */
export interface Plan {
  readonly files: readonly OutputFile[]
  /** The outputs, as `module/output`, whose inputs and files are unchanged. */
  readonly skipped: readonly string[]
  readonly before: Ledger
  readonly after: Ledger
}

/** Computes the files of these modules, skipping outputs whose inputs are unchanged. */
export async function planOutputs(modules: readonly Module[], options: PlanOptions): Promise<Plan> {
  const { isWanted, fresh } = options
  const before = readLedger()
  const after = new Map([...before].filter(([key]) => !isWanted(...ownerOf(key))))
  const files = new Map<string, OutputFile>()
  const skipped: string[] = []
  for (const module of modules) {
    let shared: Promise<TemplateContext> | undefined
    for (const output of module.outputs.filter(({ id }) => isWanted(module.name, id))) {
      const context = async (): Promise<TemplateContext> => {
        shared ??= contextOf(module)
        return { ...(await shared), data: output.data ?? {} }
      }
      if (output.when && !(await isEnabled(output.when, module, context))) continue
      const key = `${module.name}/${output.id}`
      const recipe = await RECIPES[output.kind](module, output, context)
      const { source, outputs } = module
      const inputHash = hashOf(version, source, outputs, module.fingerprint(), recipe.inputs)
      const earlier = before.get(key)
      if (!fresh && earlier?.inputHash === inputHash && isInPlace(earlier)) {
        after.set(key, earlier)
        skipped.push(key)
        continue
      }
      const made = (await recipe.make()).map((file) => ({ ...file, path: portable(file.path) }))
      after.set(key, entryOf(made, output, inputHash))
      for (const file of made) {
        if (!output.once) files.set(file.path, file)
        else if (!existsSync(file.path)) files.set(file.path, { ...file, isStartingPoint: true })
      }
    }
  }
  checkPathConflicts(after)
  const records = filesIn(before)
  const planned = [...files].map(([path, file]) => ({
    ...file,
    recorded: records.get(path)?.checksum,
  }))
  return { files: planned, skipped, before, after }
}

/** The module and the output that a key of the ledger names. */
export function ownerOf(key: string): [module: string, output: string] {
  const [module = '', output = ''] = key.split('/')
  return [module, output]
}

async function isEnabled(
  when: When,
  module: Module,
  context: () => Promise<TemplateContext>,
): Promise<boolean> {
  if (typeof when === 'function') return when(await context())
  const condition = when.replace('!', '') as Condition
  // Jobs are loaded only if needed, since they may import files that are not generated yet.
  const facts = condition === 'hasJobs' ? context() : contextOf({ ...module, jobs: async () => [] })
  return when.startsWith('!') !== (await facts)[condition]
}

function isInPlace({ files, once = [] }: Entry): boolean {
  const isIntact = Object.entries(files).every(([path, file]) => stateOf(path, file) === 'intact')
  return isIntact && once.every(existsSync)
}

function entryOf(files: readonly OutputFile[], { once }: Output, inputHash: string): Entry {
  if (once) return { inputHash, files: {}, once: files.map(({ path }) => path) }
  return { inputHash, files: Object.fromEntries(files.map((file) => [file.path, recordOf(file)])) }
}

/** Two outputs may share a file, as `contract` and `client` do their types, only if they agree on it. */
function checkPathConflicts(ledger: Ledger): void {
  const claims = new Map<string, { key: string; checksum: string }>()
  for (const [key, entry] of ledger) {
    for (const path of pathsOf(entry)) {
      const checksum = entry.files[path]?.checksum ?? key
      // Windows and macOS have case-insensitive file names.
      const first = claims.get(path.toLowerCase()) ?? { key, checksum }
      claims.set(path.toLowerCase(), first)
      if (first.checksum === checksum) continue
      throw new TenonError(
        'INVALID_OUTPUT',
        `Both ${first.key} and ${key} write ${path}. Give them different paths; {module} stands for a module's name.`,
      )
    }
  }
}
