import { documentFile } from '../../codegen/output/document-file.js'
import { type WriteOptions, writeFiles } from '../../codegen/output/write-files.js'
import { formatJson } from '../../common/write-json.js'
import { toAsyncApi } from '../../openapi/asyncapi/to-asyncapi.js'
import type { OpenApiVersion } from '../../openapi/export/document/document.js'
import { toOpenApi } from '../../openapi/export/to-openapi.js'
import { useSource } from '../../sources/load-source.js'
import { reportWrites } from '../output/report-writes.js'
import { print } from '../output/terminal.js'

interface ExportOptions extends WriteOptions {
  readonly out?: string
  readonly remote?: boolean
  readonly published?: boolean
  readonly asyncapi?: boolean
  readonly openapi: OpenApiVersion
}

export async function runExport(source: string, options: ExportOptions): Promise<void> {
  const document = await documentOf(source, options)
  if (options.out === undefined) return print(formatJson(document))
  reportWrites(writeFiles([await documentFile(options.out, document)], options), options)
}

async function documentOf(source: string, options: ExportOptions): Promise<object> {
  const { openapi: version, remote } = options
  if (options.asyncapi) return useSource(source, toAsyncApi, { remote })
  const whole = await useSource(source, (contract) => toOpenApi(contract, { version }), { remote })
  if (!options.published) return whole
  return (await import('../../governance/published.js')).extractPublished(whole)
}
