import { readFileSync, realpathSync, statSync } from 'node:fs'
import { resolve } from 'node:path'
import { TenonError } from '../../common/error.js'
import { replaceAll, writeFailure } from './replace-all.js'

/**
 * Writes a file whose format has no place for a checksum. An existing file is overwritten only if
 * it matches `mark`, which shows that an earlier run wrote it.
 */
export function writeReport(path: string, text: string, mark: RegExp): void {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (stats && !stats.isFile()) throw writeFailure(path, new Error('it is not a file'))
  const previous = stats && { bytes: readFileSync(path), mode: stats.mode }
  if (previous?.bytes.length && !mark.test(previous.bytes.toString())) {
    throw new TenonError('FILE_EDITED', `${path} was not written by tenon. Choose another path.`)
  }
  replaceAll([{ path, target: stats ? realpathSync(path) : resolve(path), text, previous }])
}
