import { clientFiles } from '../../codegen/import/generate.js'
import { type WriteOptions, writeFiles } from '../../codegen/output/write-files.js'
import { useSource } from '../../sources/load-source.js'
import { reportWrites } from '../output/report-writes.js'

interface GenerateClientOptions extends WriteOptions {
  readonly out: string
  readonly remote?: boolean
}

export async function runGenerateClient(
  source: string,
  options: GenerateClientOptions,
): Promise<void> {
  const { out, remote } = options
  const files = await useSource(source, (contract) => clientFiles(contract, out), { remote })
  reportWrites(writeFiles(files, options), options)
}
