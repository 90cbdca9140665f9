import { lstatSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { TenonError } from '../../common/error.js'
import { checksum, type Format, stamp, unstamp } from '../../sources/stamp.js'
import { type Replacement, replaceAll, writeFailure } from './replace-all.js'

export interface OutputFile {
  readonly path: string
  /** Without a stamp: the writer adds it. */
  readonly text: string
  readonly format: Format
  /** Makes the stamp say that the user may edit the file. */
  readonly isStartingPoint?: boolean
  /** The checksum of what was last written there, if it is stored outside the file. */
  readonly recorded?: string | undefined
}

export interface WriteOptions {
  /** Runs every check, and writes nothing. */
  readonly dryRun?: boolean | undefined
  /** Overwrites files that a person wrote or edited. */
  readonly force?: boolean | undefined
}

export interface Written {
  readonly path: string
  readonly action: 'create' | 'update' | 'keep'
}

interface Plan extends Written, Replacement {
  /** Why writing it would lose the user's changes. */
  readonly conflict?: string | undefined
}

const CONFLICTS = {
  unstamped: 'was not written by tenon',
  edited: 'was edited after tenon wrote it',
  intact: undefined,
}

/** Writes all of the files or none, and never overwrites the user's changes. */
export function writeFiles(files: readonly OutputFile[], options: WriteOptions = {}): Written[] {
  const plans = files.map((file) => {
    try {
      return plan(file)
    } catch (error) {
      throw writeFailure(file.path, error)
    }
  })
  const conflicts = plans.flatMap(({ path, conflict }) => (conflict ? `${path} ${conflict}.` : []))
  if (conflicts.length > 0 && !options.force) {
    const remedy = 'Nothing was written. Choose another path, or pass --force to overwrite.'
    throw new TenonError('FILE_EDITED', [...conflicts, remedy].join('\n'))
  }
  if (!options.dryRun) replaceAll(plans.filter(({ action }) => action !== 'keep'))
  return plans.map(({ path, action }) => ({ path, action }))
}

function plan({ path, text, format, isStartingPoint, recorded }: OutputFile): Plan {
  const stats = statSync(resolve(path), { throwIfNoEntry: false })
  if (stats && !stats.isFile()) throw new Error('it is a folder or a device, not a file')
  const write = {
    path,
    target: followLinks(resolve(path)),
    text: stamp(text, format, isStartingPoint),
  }
  if (!stats) return { ...write, action: 'create' }

  const previous = { bytes: readFileSync(write.target), mode: stats.mode }
  const { content, state } = unstamp(previous.bytes.toString(), format)
  if (content === unstamp(text, format).content) return { ...write, action: 'keep' }
  const isAsRecorded = recorded !== undefined && recorded === checksum(content)
  const known = recorded !== undefined && state === 'unstamped' ? 'edited' : state
  const conflict = stats.size === 0 || isAsRecorded ? undefined : CONFLICTS[known]
  return { ...write, action: 'update', previous, conflict }
}

/** Renaming onto a link would replace the link. Its target need not exist yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)))
}
