import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import type { Contract } from '../contract/contract.js'
import { type OpenApiOptions, toOpenApi } from '../openapi/export/to-openapi.js'
import { FileError, type FileWarning, loadOpenApi } from '../openapi/load/index.js'
import {
  DocumentError,
  type NormalizedDocument,
  normalizeDocument,
} from '../openapi/normalize/index.js'
import { isBlueprint } from '../sources/blueprint/is-blueprint.js'
import { isModule, useSource } from '../sources/load-source.js'
import { gitSource, withCheckout } from './git-source.js'
import { withSocketsAsRoutes } from './socket-routes.js'

/** Where something was written. A contract in TypeScript has a file, but no lines. */
export interface Location {
  readonly file: string
  readonly line?: number
  readonly column?: number
}

/** An API as an OpenAPI document, in the version that it was written in. */
export interface SourceDocument {
  readonly document: unknown
  readonly warnings?: readonly FileWarning[]
  /** The source location of a JSON Pointer. */
  readonly locate?: (pointer: string) => Location
}

/** An API in the normalized form that all checks read. */
export interface Description {
  readonly document: NormalizedDocument
  /** Where a place in `document` was written, if it came from a file. */
  locate(pointer: string): Location | undefined
}

/** All but `remote` apply to a contract, which is exported. */
interface DescriptionOptions extends OpenApiOptions {
  readonly remote?: boolean | undefined
  /** Writes sockets as operations. That is for comparing them, not for publishing. */
  readonly sockets?: boolean | undefined
}

/** Reads a `<source>`, or one at another commit as `ref:path`. */
export async function loadDocument(
  source: string,
  options: DescriptionOptions = {},
): Promise<SourceDocument> {
  const committed = gitSource(source)
  if (!committed) return readSource(source, options)
  return withCheckout(committed, async ({ file, toRefPaths }) => {
    const { document, warnings, locate } = await readSource(file, options)
    const named = <T extends Location>(at: T): T => ({ ...at, file: toRefPaths(resolve(at.file)) })
    return { document, warnings: warnings.map(named), locate: (pointer) => named(locate(pointer)) }
  })
}

async function readSource(
  file: string,
  { remote, sockets, ...options }: DescriptionOptions,
): Promise<Required<SourceDocument>> {
  // A missing file goes to `useSource` too, which has the error message for it.
  if (!isModule(file) && !isBlueprint(file) && (existsSync(file) || /^https?:\/\//i.test(file)))
    return loadOpenApi(file, { remote })
  const document = await useSource(file, (contract) =>
    toOpenApi(sockets ? withSocketsAsRoutes(contract) : contract, { version: '3.2', ...options }),
  )
  return { document, warnings: [], locate: () => ({ file }) }
}

/** Normalises a document. It may be one from `loadDocument`, or `{ document }` for one in memory. */
export function describe({ document, locate }: SourceDocument): Description {
  try {
    const normalized = normalizeDocument(document, { keepUnusedParameters: true })
    return {
      document: normalized.document,
      locate: (pointer) => locate?.(normalized.inputPointer(pointer)),
    }
  } catch (error) {
    throw error instanceof DocumentError && locate
      ? new FileError(error, locate(error.pointer))
      : error
  }
}

/** A contract that is already loaded, sockets included, for `diff` and `sync`. */
export function describeContract(contract: Contract, options?: OpenApiOptions): Description {
  return describe({
    document: toOpenApi(withSocketsAsRoutes(contract), { version: '3.2', ...options }),
  })
}

/** Reads a `<source>`, or one at another commit, for `diff` and `sync`. */
export async function loadDescription(
  source: string,
  options?: DescriptionOptions,
): Promise<Description> {
  return describe(await loadDocument(source, { sockets: true, ...options }))
}
