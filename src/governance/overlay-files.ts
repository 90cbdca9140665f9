import { fileURLToPath, pathToFileURL } from 'node:url'
import { isObject, member } from '../common/json.js'
import { omit } from '../openapi/export/document/draft.js'
import type { FileWarning } from '../openapi/load/index.js'
import { loadDataFile } from '../openapi/load/load-openapi.js'
import { applyOverlays, type ConflictPolicy, type Overlaid } from '../openapi/overlay/index.js'
import { isModule } from '../sources/load-source.js'
import { sourceError } from '../sources/source-error.js'
import { loadDocument } from './description.js'
import { gitSource } from './git-source.js'

export interface OverlayFileOptions {
  readonly conflicts?: ConflictPolicy | undefined
  /** Brings the files that the description refers to into it first, so that targets can reach them. */
  readonly bundle?: boolean | undefined
  readonly remote?: boolean | undefined
}

/** Applies overlay files to a `<source>`. An overlay given alone is applied to what it `extends`. */
export async function overlayFiles(
  source: string,
  files: readonly string[],
  options: OverlayFileOptions = {},
): Promise<Overlaid & { readonly flaws: readonly FileWarning[] }> {
  const { conflicts, bundle, remote } = options
  if (files.length === 0) return overlayFiles(await extendedBy(source, options), [source], options)
  const isExported = isModule(source) || gitSource(source) !== undefined
  const input =
    bundle || isExported
      ? await loadDocument(source, { remote, version: '3.1' })
      : await loadDataFile(source, { remote })
  if (member(input.document, 'overlay') !== undefined) {
    throw sourceError(
      { file: source },
      'This is an overlay. Give the API first, and then the overlays.',
    )
  }
  const overlays = []
  for (const file of files) overlays.push(await loadDataFile(file, { remote }))
  // The checksum of a written file would not hold for the result.
  const unstamped = isObject(input.document)
    ? omit(input.document, ['x-tenon-checksum'])
    : input.document
  const flaws = [input, ...overlays].flatMap(({ warnings = [] }) => warnings)
  return { ...applyOverlays(unstamped, overlays, { conflicts }), flaws }
}

async function extendedBy(file: string, { remote }: OverlayFileOptions): Promise<string> {
  const target = isModule(file)
    ? undefined
    : member((await loadDataFile(file, { remote })).document, 'extends')
  if (typeof target !== 'string') {
    throw sourceError(
      { file },
      'No overlay is given, and this is not one with "extends". Give the API, and then the overlays.',
    )
  }
  const base = /^https?:\/\//i.test(file) ? file : pathToFileURL(file)
  const url = new URL(target, base)
  return url.protocol === 'file:' ? fileURLToPath(url) : url.href
}
