import { existsSync, readFileSync, statSync } from 'node:fs'
import { isObject } from '../../common/json.js'
import { tryJson } from '../../common/try-json.js'
import { formatJson } from '../../common/write-json.js'
import { compareText } from '../../openapi/export/document/names.js'
import { sourceError } from '../../sources/source-error.js'
import { checksum, type Format, unstamp } from '../../sources/stamp.js'
import type { OutputFile } from '../output/write-files.js'

/** The ledger: the checksums of all generated files. It is stored next to the project's config. */
export const LEDGER_FILE = 'tenon.generated.json'

export interface RecordedFile {
  readonly format: Format
  readonly checksum: string
}

/** The input hash and the generated files of one output of one module. */
export interface Entry {
  readonly inputHash: string
  readonly files: Readonly<Record<string, RecordedFile>>
  /** Files that are written only once, and then belong to the user. */
  readonly once?: readonly string[] | undefined
}

/** Entries by `module/output`. */
export type Ledger = ReadonlyMap<string, Entry>

/** An absent ledger is an empty one. A damaged one throws. */
export function readLedger(file = LEDGER_FILE): Ledger {
  if (!existsSync(file)) return new Map()
  const { content } = unstamp(readFileSync(file, 'utf8'), 'plain')
  const { formatVersion, outputs } = Object(tryJson(content))
  if (typeof formatVersion === 'number' && formatVersion > 1)
    throw sourceError({ file }, 'A newer Tenon wrote this. Upgrade tenonkit.')
  if (formatVersion === 1 && isObject(outputs) && Object.values(outputs).every(isEntry))
    return new Map(Object.entries(outputs as Record<string, Entry>))
  throw sourceError(
    { file },
    'This is damaged, perhaps by a merge. Take either side\'s, or delete it, and run "tenon generate".',
  )
}

function isEntry(entry: unknown): boolean {
  const { files, once = [] } = Object(entry)
  return isObject(files) && Object.values(files).every(isObject) && Array.isArray(once)
}

/** The ledger as an output file, which always overwrites the existing one. */
export function ledgerFile(ledger: Ledger): OutputFile {
  const outputs = Object.fromEntries([...ledger].sort(([a], [b]) => compareText(a, b)))
  const text = formatJson({ formatVersion: 1, outputs })
  const recorded = checksumOnDisk(LEDGER_FILE, 'plain')
  return { path: LEDGER_FILE, text, format: 'plain', recorded }
}

/** A file's ledger record. The checksum ignores its stamp and line endings. */
export const recordOf = ({ text, format }: OutputFile): RecordedFile => ({
  format,
  checksum: checksum(unstamp(text, format).content),
})

/** Every generated file, by its path. */
export const filesIn = (ledger: Ledger): Map<string, RecordedFile> =>
  new Map([...ledger.values()].flatMap(({ files }) => Object.entries(files)))

/** The paths of all of an output's files, write-once ones included. */
export const pathsOf = ({ files, once = [] }: Entry): string[] => [...Object.keys(files), ...once]

/** Compares a file on disk with its record. */
export function stateOf(path: string, record: RecordedFile): 'intact' | 'edited' | 'missing' {
  const found = checksumOnDisk(path, record.format)
  if (found === undefined) return 'missing'
  return found === record.checksum ? 'intact' : 'edited'
}

function checksumOnDisk(path: string, format: Format): string | undefined {
  if (!existsSync(path) || !statSync(path).isFile()) return undefined
  return recordOf({ path, text: readFileSync(path, 'utf8'), format }).checksum
}
