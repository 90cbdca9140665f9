import { member } from '../../../common/json.js'
import { checkFormatVersion } from '../../../openapi/load/format-version.js'
import { FileError } from '../../../openapi/load/index.js'
import { loadDataFile } from '../../../openapi/load/load-openapi.js'

/** A break that the team has decided to ship. */
export interface AcceptedBreak {
  /** The id of the finding. */
  readonly id: string
  readonly reason: string
}

const FORM = 'Under "accepted", write a list of { id, reason }.'

/** Reads a JSON or YAML file of accepted breaks. Each must give its reason. */
export async function loadAccepted(file: string): Promise<AcceptedBreak[]> {
  const { document, locate } = await loadDataFile(file)
  const fault = (pointer: string, reason: string, remedy: string): FileError =>
    new FileError({ code: 'INVALID_ACCEPTED', reason, remedy }, locate(pointer))
  checkFormatVersion({ document, locate })
  const entries = member(document, 'accepted')
  if (!Array.isArray(entries)) throw fault('/accepted', '"accepted" is not a list.', FORM)
  return entries.map((entry, index) => {
    const [id, reason] = [member(entry, 'id'), member(entry, 'reason')]
    const at = `/accepted/${index}`
    if (typeof id !== 'string')
      throw fault(at, 'This entry has no "id".', 'Copy it from the finding.')
    if (typeof reason !== 'string' || reason.trim() === '') {
      throw fault(
        at,
        `${id} has no "reason".`,
        'Say why it is safe to ship, for whoever reads this later.',
      )
    }
    return { id, reason }
  })
}
