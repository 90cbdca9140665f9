import { isObject, type JsonObject, member, objectsIn } from '../common/json.js'
import { percentDecode, valueAtRef } from '../common/json-pointer.js'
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

/** What a `$ref` leads to, or the value itself. One that is broken is left as it is. */
export function followed(document: NormalizedDocument, value: unknown, hops = 16): unknown {
  const ref = member(value, '$ref')
  const target = typeof ref === 'string' && hops > 0 ? valueAtRef(document, ref) : undefined
  return target === undefined ? value : followed(document, target, hops - 1)
}

/** The links of a response, but for those that lead into another document. */
export function linksOf(
  response: unknown,
  document: NormalizedDocument,
  operations: readonly ListedOperation[],
): ListedLink[] {
  return objectsIn(member(followed(document, response), 'links')).flatMap(([name, given]) => {
    const link = followed(document, given)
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
