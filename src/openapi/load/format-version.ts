import { member } from '../../common/json.js'
import { FileError } from './file-error.js'
import type { LoadedFile } from './load-openapi.js'

/** Throws if one of Tenon's own files has a newer `formatVersion`. The default is 1. */
export function checkFormatVersion({ document, locate }: Omit<LoadedFile, 'warnings'>): void {
  if (String(member(document, 'formatVersion') ?? 1) === '1') return
  const reason = '"formatVersion" is not 1, the format that this Tenon reads.'
  const fault = { code: 'UNKNOWN_FORMAT', reason, remedy: 'Upgrade tenonkit.' }
  throw new FileError(fault, locate('/formatVersion'))
}
