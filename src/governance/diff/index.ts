import { checkOptionNames } from '../../common/error.js'
import type { Description } from '../description.js'
import { changesFor } from './consumer.js'
import { type CompareOptions, findChanges } from './find-changes.js'
import type { AcceptedBreak } from './findings/accepted.js'
import type { Finding, Level } from './findings/finding.js'
import { adviseVersion, type VersionAdvice } from './version-bump.js'

interface DiffOptions extends CompareOptions {
  readonly accepted?: readonly AcceptedBreak[] | undefined
  /** A description of what one caller uses. Only what would affect that caller is reported. */
  readonly consumer?: Description | undefined
}

export interface DiffReport {
  readonly formatVersion: 1
  /** An accepted finding counts as accepted only. */
  readonly summary: Readonly<Record<Level | 'accepted', number>>
  readonly version: VersionAdvice
  readonly findings: readonly Finding[]
  /** The ids of accepted breaks that match no change. */
  readonly unusedAccepted: readonly string[]
}

/** What a revision of an API changes for callers who were written against the base. */
export function diff(
  base: Description,
  revision: Description,
  options: DiffOptions = {},
): DiffReport {
  checkOptionNames('diff()', options, ['accepted', 'consumer', 'undeclared'])
  const { accepted = [], consumer } = options
  const all = findChanges({ base, revision }, options).findings
  const relevant = consumer ? changesFor({ consumer, base, revision }, all, options) : all
  const reasons = new Map(accepted.map(({ id, reason }) => [id, reason]))
  const findings = relevant.map((one) =>
    reasons.has(one.id) ? { ...one, accepted: reasons.get(one.id) } : one,
  )
  const summary = { breaking: 0, warning: 0, safe: 0, accepted: 0 }
  for (const finding of findings)
    summary[finding.accepted === undefined ? finding.level : 'accepted']++
  const ids = new Set([...all, ...relevant].map(({ id }) => id))
  return {
    formatVersion: 1,
    summary,
    version: adviseVersion(all, { base: base.document, revision: revision.document }),
    findings,
    unusedAccepted: [...reasons.keys()].filter((id) => !ids.has(id)),
  }
}
