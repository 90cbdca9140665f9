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
  /** Tells its reader that it is meant to be edited. */
  readonly isStartingPoint?: boolean
  /** The checksum of what was last written there, if that is kept apart from the file. */
  readonly recorded?: string | undefined
}

export interface WriteOptions {
  /** Makes every check, and writes nothing. */
  readonly dryRun?: boolean | undefined
  /** Overwrites files that a person wrote or edited. */
  readonly force?: boolean | undefined
}

export interface Written {
  readonly path: string
  readonly action: 'create' | 'update' | 'keep'
}

interface Plan extends Written, Replacement {
  /** Why writing it would lose somebody's work. */
  readonly objection?: string | undefined
}

const OBJECTIONS = {
  unstamped: 'was not written by tenon',
  edited: 'was edited after tenon wrote it',
  intact: undefined,
}

/** Writes all of the files or none, and never over a person's work. */
export function writeFiles(files: readonly OutputFile[], options: WriteOptions = {}): Written[] {
  const plans = files.map((file) => {
    try {
      return plan(file)
    } catch (error) {
      throw writeFailure(file.path, error)
    }
  })
  const objections = plans.flatMap(({ path, objection }) =>
    objection ? `${path} ${objection}.` : [],
  )
  if (objections.length > 0 && !options.force) {
    const remedy = 'Nothing was written. Choose another path, or pass --force to overwrite.'
    throw new TenonError('FILE_EDITED', [...objections, remedy].join('\n'))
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
  const objection = stats.size === 0 || isAsRecorded ? undefined : OBJECTIONS[known]
  return { ...write, action: 'update', previous, objection }
}

/** Renaming onto a link would replace the link. Its target need not exist yet. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path
  return followLinks(resolve(realpathSync(dirname(path)), readlinkSync(path)))
}
