import { isExtension, type JsonObject, member, objectsIn } from '../../../common/json.js'
import { operationsOf } from './operations.js'

export interface FoundPathItem {
  readonly item: JsonObject
  /** Only for those under `paths`: the others have no template to agree with. */
  readonly path?: string
}

/** Every path item: of paths, webhooks, components and the callbacks within any of them. */
export function allPathItems(document: JsonObject): FoundPathItem[] {
  const found: FoundPathItem[] = []
  const addCallbacks = (callbacks: unknown): void => {
    for (const [, callback] of objectsIn(callbacks)) {
      for (const [key, item] of objectsIn(callback)) if (!isExtension(key)) add({ item })
    }
  }
  const add = (entry: FoundPathItem): void => {
    found.push(entry)
    for (const { node } of operationsOf(entry.item)) addCallbacks(node.callbacks)
  }
  for (const [path, item] of objectsIn(document.paths)) if (!isExtension(path)) add({ item, path })
  for (const [, item] of objectsIn(document.webhooks)) add({ item })
  for (const [, item] of objectsIn(member(document.components, 'pathItems'))) add({ item })
  addCallbacks(member(document.components, 'callbacks'))
  return found
}

export const parametersOf = (owner: JsonObject): JsonObject[] =>
  (owner.parameters ?? []) as JsonObject[]
