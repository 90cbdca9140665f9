import { member } from '../../common/json.js'
import { FileError } from './file-error.js'
import type { LoadedFile } from './load-openapi.js'

/** Refuses one of Tenon's own files if it is in a later format. One that names none is in the first. */
export function checkFormatVersion({ document, locate }: Omit<LoadedFile, 'warnings'>): void {
  if (String(member(document, 'formatVersion') ?? 1) === '1') return
  const reason = '"formatVersion" is not 1, the format that this Tenon reads.'
  const fault = { code: 'UNKNOWN_FORMAT', reason, remedy: 'Upgrade tenonkit.' }
  throw new FileError(fault, locate('/formatVersion'))
}
