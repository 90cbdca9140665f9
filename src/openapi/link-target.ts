import { isObject, type JsonObject, member, objectsIn } from '../common/json.js'
import { followRefs, percentDecode } from '../common/json-pointer.js'
import type { ListedOperation, NormalizedDocument } from './normalize/index.js'

/** One Link Object of a response, and where it leads. */
interface ListedLink {
  readonly name: string
  readonly link: JsonObject
  /** Its `operationId` or `operationRef`. */
  readonly written: string
  /** Undefined if the document has no such operation. */
  readonly target: ListedOperation | undefined
}

/** The links of a response, except those that lead into another document. */
export function linksOf(
  response: unknown,
  document: NormalizedDocument,
  operations: readonly ListedOperation[],
): ListedLink[] {
  return objectsIn(member(followRefs(document, response), 'links')).flatMap(([name, given]) => {
    const link = followRefs(document, given)
    if (!isObject(link)) return []
    const { operationId, operationRef } = link
    if (typeof operationRef === 'string' && !operationRef.startsWith('#')) return []
    const pointer = percentDecode(String(operationRef).slice(1))
    const target = operations.find((one) =>
      operationRef ? one.pointer === pointer : one.operation.operationId === operationId,
    )
    return { name, link, written: String(operationRef ?? operationId ?? ''), target }
  })
}
