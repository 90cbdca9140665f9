import { documentFile } from '../../codegen/output/document-file.js'
import { type WriteOptions, writeFiles } from '../../codegen/output/write-files.js'
import { formatJson } from '../../common/write-json.js'
import { type OverlayFileOptions, overlayFiles } from '../../governance/overlay-files.js'
import { printWarnings, warn } from '../../sources/openapi-file.js'
import { reportWrites } from '../output/report-writes.js'
import { print } from '../output/terminal.js'

interface OverlayOptions extends OverlayFileOptions, WriteOptions {
  readonly out?: string
}

export async function runOverlay(
  file: string,
  overlays: readonly string[],
  options: OverlayOptions,
): Promise<void> {
  const { document, warnings, flaws } = await overlayFiles(file, overlays, options)
  printWarnings(flaws)
  for (const { message } of warnings) warn(message)
  if (options.out === undefined) return print(formatJson(document))
  reportWrites(writeFiles([await documentFile(options.out, Object(document))], options), options)
}
