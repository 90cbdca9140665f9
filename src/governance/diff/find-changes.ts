import type { Description } from '../description.js'
import { type Finding, Findings } from './findings/finding.js'
import { compareOperation } from './operations/compare-operation.js'
import { compareServers } from './operations/compare-terms.js'
import { type Both, both, type Tools } from './operations/exchange.js'
import { type OperationPair, pairOperations } from './operations/pair-operations.js'
import { inSocketTerms } from './operations/sockets.js'
import { untouchedIn } from './operations/untouched.js'
import { Comparer } from './values/comparer.js'
import { Witnesses } from './values/evidence.js'
import { type Part, Universe } from './values/universe.js'

export interface CompareOptions {
  /**
   * Assumes that a sender may use any property that its schema does not forbid. A new property of
   * an open object is then a break, as a caller may have used its name for something else.
   */
  readonly undeclared?: boolean | undefined
}

/** Every change from one description to another, and the operations as they were paired. */
export function findChanges(
  descriptions: Both<Description>,
  options: CompareOptions = {},
): { findings: Finding[]; pairs: readonly OperationPair[] } {
  const documents = both((side) => descriptions[side].document)
  const universe = new Universe(both((side) => documents[side].components.schemas))
  const toolsFor = (part: Part): Tools => {
    const comparer = new Comparer(universe.spaces[part])
    return { comparer, witnesses: new Witnesses(comparer), literal: options.undeclared === true }
  }
  const readings = both((side) => ({ side, document: documents[side], universe }))
  const tools = { request: toolsFor('request'), response: toolsFor('response') }
  const findings = new Findings(descriptions)
  const { pairs, addresses } = pairOperations(documents)
  compareServers(addresses, '/servers', findings.about({ key: '' }))
  const isUntouched = untouchedIn(readings)
  for (const pair of pairs) {
    const { base, revision } = pair
    if (base && revision && isUntouched({ base, revision })) continue
    const report = inSocketTerms(findings.about(pair), revision ?? base)
    compareOperation(pair, { readings, tools, report })
  }
  return { findings: findings.list(), pairs }
}
