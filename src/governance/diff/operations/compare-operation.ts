import { compareAuth } from './compare-auth.js'
import { compareBodies } from './compare-bodies.js'
import { compareFields } from './compare-fields.js'
import { compareResponses } from './compare-responses.js'
import { addressOf, compareServers, compareTerms } from './compare-terms.js'
import { validExample } from './example.js'
import { both, type Comparison, type Scene } from './exchange.js'
import type { OperationPair } from './pair-operations.js'
import { requestExchange } from './scene.js'

export function compareOperation(pair: OperationPair, comparison: Comparison): void {
  const { base, revision, isOutgoing } = pair
  const { report } = comparison
  const place = 'operation'
  if (base && revision) {
    const caller = isOutgoing ? 'revision' : 'base'
    compareVersions({ ...comparison, operations: { base, revision }, caller })
  } else if (revision) {
    const at = { side: 'revision', pointer: revision.pointer } as const
    report({ rule: 'operation-added', level: 'safe', place, text: 'was added', at })
  } else if (base) {
    const readings = both(() => comparison.readings.base)
    const operations = both(() => base)
    const request = requestExchange({ ...comparison, readings, operations, caller: 'base' })
    const example = validExample(request, 'base')
    const text = base.operation.deprecated ? 'was removed, after it was deprecated' : 'was removed'
    const at = { side: 'base', pointer: base.pointer } as const
    report({ rule: 'operation-removed', level: 'breaking', place, text, at, example })
  }
}

function compareVersions(scene: Scene): void {
  const { operations, readings, report } = scene
  const request = requestExchange(scene)
  compareAuth(scene, request)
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
