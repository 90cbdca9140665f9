import { docsSite } from '../../codegen/docs-site.js'
import { type WriteOptions, writeFiles } from '../../codegen/output/write-files.js'
import { useSource } from '../../sources/load-source.js'
import { docs } from '../../surfaces/docs/docs.js'
import { freeDocsPaths } from '../../testing/mock/docs-paths.js'
import { reportWrites } from '../output/report-writes.js'
import { type MockCommandOptions, runMock } from './mock.js'

interface DocsOptions extends MockCommandOptions, WriteOptions {
  readonly out?: string
}

export async function runDocs(source: string, options: DocsOptions): Promise<void> {
  const { out, remote } = options
  if (out === undefined) {
    return runMock(source, options, (contract) => {
      const paths = freeDocsPaths(contract)
      return { plugin: docs(paths), path: paths.path }
    })
  }
  const files = await useSource(source, (contract) => docsSite(contract, out), { remote })
  reportWrites(writeFiles(files, options), options)
}
