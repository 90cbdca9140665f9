import { isExtension, type JsonObject, member, objectsIn } from '../../../common/json.js'
import { childPointer } from '../../../common/json-pointer.js'
import { METHODS } from './grammar.js'
import type {
  NormalizedDocument,
  Operation,
  Parameter,
  PathItem,
  Reference,
  SecurityRequirement,
} from './model.js'
import { resolveReference } from './resolve-reference.js'

/** An operation, with all that it inherits. */
export interface ListedOperation {
  /** In capitals, except for those of `additionalOperations`, which stay as written. */
  readonly method: string
  /** The path template, or the name of a webhook. */
  readonly path: string
  readonly operation: Operation
  readonly pathItem: PathItem
  /** Resolved: those of the path that the operation does not override, then its own. */
  readonly parameters: readonly Parameter[]
  /** The operation's requirements, or else the document's. */
  readonly security: readonly SecurityRequirement[] | undefined
  /** Where the operation is in the normalised document. */
  readonly pointer: string
}

/** The operations under `paths`, or under `webhooks`, in the order they were written. */
export function listOperations(
  document: NormalizedDocument,
  section: 'paths' | 'webhooks' = 'paths',
): ListedOperation[] {
  const resolveAll = (list: readonly (Parameter | Reference)[] = []): Parameter[] =>
    list.map((parameter) => resolveReference<Parameter>(document, parameter))

  return Object.entries(document[section] ?? {}).flatMap(([path, item]) => {
    if (section === 'paths' && isExtension(path)) return []
    const pathItem = resolveReference<PathItem>(document, item)
    return operationsOf(pathItem).map(({ method, keys, node }) => {
      const operation = node as unknown as Operation
      return {
        method,
        path,
        operation,
        pathItem,
        parameters: mergeParameters(
          resolveAll(pathItem.parameters),
          resolveAll(operation.parameters),
        ),
        security: operation.security ?? document.security,
        pointer: [path, ...keys].reduce(childPointer, `/${section}`),
      }
    })
  })
}

export function operationsOf(
  pathItem: object,
): { method: string; keys: string[]; node: JsonObject }[] {
  return objectsIn(pathItem).flatMap(([key, node]) => {
    if (key === 'additionalOperations') {
      return objectsIn(node).map(([method, node]) => ({ method, keys: [key, method], node }))
    }
    const isMethod = (METHODS as readonly string[]).includes(key)
    return isMethod ? [{ method: key.toUpperCase(), keys: [key], node }] : []
  })
}

interface Identified {
  readonly name?: unknown
  readonly in?: unknown
}

/** Equal for two parameters exactly when they are the same one. */
export function parameterKey(parameter: Identified): string {
  const name = String(parameter.name)
  return `${parameter.in} ${parameter.in === 'header' ? name.toLowerCase() : name}`
}

export function mergeParameters<One extends Identified>(inherited: One[], own: One[]): One[] {
  const overridden = new Set(own.map(parameterKey))
  return [...inherited.filter((parameter) => !overridden.has(parameterKey(parameter))), ...own]
}

export interface FoundPathItem {
  readonly item: JsonObject
  /** Only for those under `paths`: the others have no path template. */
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
