import { extname, join } from 'node:path'
import { formatJson } from '../common/write-json.js'
import type { Contract } from '../contract/contract.js'
import { toOpenApi } from '../openapi/export/to-openapi.js'
import type { Format } from '../sources/stamp.js'
import { pageResources } from '../surfaces/docs/page.js'
import type { OutputFile } from './output/write-files.js'

/** By file extension, the comment syntax for the checksum stamp. */
const FORMATS: Readonly<Record<string, Format>> = {
  '.html': 'html',
  '.css': 'css',
  '.js': 'typescript',
  '.txt': 'yaml',
}

/** The docs page as files, which work from any web server and from a disk. */
export function docsSite(contract: Contract, folder: string): Promise<OutputFile[]> {
  const document = toOpenApi(contract)
  // A page that was opened from a disk may not fetch, so the document is embedded in the script.
  const embedded = `globalThis.openApiText = ${JSON.stringify(JSON.stringify(document))}\n`
  const resources = pageResources(contract, { page: '', document: '/openapi.json' })
  const files = resources.map(async ([path, resource]): Promise<OutputFile> => {
    const name = path.slice(1) || 'index.html'
    const { body } = await resource('/')
    const text = `${name === 'start.js' ? embedded : ''}${body}`
    return { path: join(folder, name), text, format: FORMATS[extname(name)] ?? 'yaml' }
  })
  const json: OutputFile = {
    path: join(folder, 'openapi.json'),
    text: formatJson(document),
    format: 'json',
  }
  return Promise.all([...files, json])
}
