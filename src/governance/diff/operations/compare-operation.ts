import type { Report } from '../findings/finding.js'
import { compareAuth } from './compare-auth.js'
import { compareBodies } from './compare-bodies.js'
import { compareFields } from './compare-fields.js'
import { compareResponses } from './compare-responses.js'
import { addressOf, compareServers, compareTerms } from './compare-terms.js'
import { validExample } from './example.js'
import { both } from './exchange.js'
import type { OperationPair } from './pair-operations.js'
import { type Comparison, requestExchange, type Scene } from './scene.js'

export function compareOperation(
  pair: OperationPair,
  comparison: Comparison,
  report: Report,
): void {
  const { base, revision, isOutgoing } = pair
  if (!base) {
    const at = { side: 'revision', pointer: revision?.pointer ?? '' } as const
    report({ rule: 'operation-added', level: 'safe', place: 'operation', text: 'was added', at })
  } else if (!revision) {
    const readings = both(() => comparison.readings.base)
    const request = requestExchange({
      ...comparison,
      readings,
      operations: both(() => base),
      caller: 'base',
      report,
    })
    const text = base.operation.deprecated ? 'was removed, after it was deprecated' : 'was removed'
    const at = { side: 'base', pointer: base.pointer } as const
    report({
      rule: 'operation-removed',
      level: 'breaking',
      place: 'operation',
      text,
      at,
      example: validExample(request, 'base'),
    })
  } else {
    compareKept({
      ...comparison,
      operations: { base, revision },
      caller: isOutgoing ? 'revision' : 'base',
      report,
    })
  }
}

function compareKept(scene: Scene): void {
  const { operations, readings, report } = scene
  const request = requestExchange(scene)
  compareAuth(
    operations,
    both((side) => readings[side].document),
    request,
  )
  compareFields(request)
  compareBodies(request)
  compareResponses(scene, request)
  compareTerms(operations, report)
  const own = both(
    (side) => operations[side].operation.servers ?? operations[side].pathItem.servers,
  )
  if (!own.base && !own.revision) return
  const addresses = both((side) =>
    (own[side] ?? readings[side].document.servers ?? []).map(addressOf),
  )
  compareServers(addresses, operations.revision.pointer, report)
}
