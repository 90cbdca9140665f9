import type { Description } from '../description.js'
import { type Finding, Findings } from './findings/finding.js'
import { compareOperation } from './operations/compare-operation.js'
import { compareServers } from './operations/compare-terms.js'
import { type Both, both, type Tools } from './operations/exchange.js'
import { type OperationPair, pairOperations } from './operations/pair-operations.js'
import { inSocketTerms } from './operations/sockets.js'
import { unchangedTest } from './operations/unchanged.js'
import { Comparer } from './values/comparer.js'
import { CounterExamples } from './values/evidence.js'
import { type Part, SchemaPool } from './values/schema-pool.js'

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
  const pool = new SchemaPool(both((side) => documents[side].components.schemas))
  const toolsFor = (part: Part): Tools => {
    const comparer = new Comparer(pool.spaces[part])
    return {
      comparer,
      counterExamples: new CounterExamples(comparer),
      literal: options.undeclared === true,
    }
  }
  const sides = both((side) => ({ side, document: documents[side], pool }))
  const tools = { request: toolsFor('request'), response: toolsFor('response') }
  const findings = new Findings(descriptions)
  const { pairs, addresses } = pairOperations(documents)
  compareServers(addresses, '/servers', findings.about({ key: '' }))
  const isUnchanged = unchangedTest(sides)
  for (const pair of pairs) {
    const { base, revision } = pair
    if (base && revision && isUnchanged({ base, revision })) continue
    const report = inSocketTerms(findings.about(pair), revision ?? base)
    compareOperation(pair, { sides, tools, report })
  }
  return { findings: findings.list(), pairs }
}
