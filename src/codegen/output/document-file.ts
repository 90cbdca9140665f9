import { formatJson } from '../../common/write-json.js'
import type { OutputFile } from './write-files.js'

/** A document as a file to write: YAML if the path ends in `.yaml` or `.yml`, or else JSON. */
export async function documentFile(path: string, document: object): Promise<OutputFile> {
  if (!/\.ya?ml$/i.test(path)) return { path, format: 'json', text: formatJson(document) }
  const { dump } = await import('js-yaml')
  return { path, format: 'yaml', text: dump(document, { noRefs: true, lineWidth: -1 }) }
}
