import type { Description } from '../description.js'
import { type CompareOptions, findChanges } from './find-changes.js'
import type { Finding } from './findings/finding.js'

/** A consumer describes what it uses. That it leaves these out, or has its own, is no fault. */
const OWN_AFFAIRS =
  /^(server-.*|operation-unpublished|operation-id-changed|response-(status|error)-added|rate-limit-changed|timeout-changed)$/

/** The fields that identify one change across two diffs. */
const SAME_CHANGE = ['operation', 'place', 'rule', 'level'] as const

/** Where a provider does not, or may not, do what a consumer's own description expects. */
export function unmetNeeds(
  consumer: Description,
  provider: Description,
  options?: CompareOptions,
): ReturnType<typeof findChanges> {
  const { findings, pairs } = findChanges({ base: consumer, revision: provider }, options)
  return {
    findings: findings.filter(({ level, rule }) => level !== 'safe' && !OWN_AFFAIRS.test(rule)),
    pairs: pairs.filter(({ base }) => base),
  }
}

/** Of the changes to an API, those that a consumer would meet. What never fitted it is not a change. */
export function changesFor(
  { consumer, base, revision }: Readonly<Record<'consumer' | 'base' | 'revision', Description>>,
  changes: readonly Finding[],
  options?: CompareOptions,
): Finding[] {
  const known = new Set(unmetNeeds(consumer, base, options).findings.map(({ id }) => id))
  const { findings, pairs } = unmetNeeds(consumer, revision, options)
  // Where the API's own finding is the same one it is used, so that one id accepts it everywhere.
  const met = findings
    .filter(({ id }) => !known.has(id))
    .map((own) => {
      const [only, another] = changes.filter((change) =>
        SAME_CHANGE.every((key) => change[key] === own[key]),
      )
      return only && !another ? { ...only, example: own.example } : own
    })
  const used = new Set(pairs.map(({ label }) => label))
  const terms = changes.filter(
    ({ level, rule, operation }) =>
      level !== 'safe' && OWN_AFFAIRS.test(rule) && (!operation || used.has(operation)),
  )
  return [...met, ...terms]
}
