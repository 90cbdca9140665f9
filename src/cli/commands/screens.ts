import { formatJson } from '../../common/write-json.js'
import { listRoutes } from '../../contract/tree.js'
import { listScreens } from '../../contract/views/list-screens.js'
import { loadSource } from '../../sources/load-source.js'
import { screenMap } from '../../surfaces/views/screen-map.js'
import type { ReportOptions } from '../options/shared-options.js'
import { note, print } from '../output/terminal.js'

export async function runScreens(source: string, { json, remote }: ReportOptions): Promise<void> {
  const contract = await loadSource(source, { remote })
  const screens = listScreens(listRoutes(contract.routes))
  const remedy = 'Use view(), or in OpenAPI give a GET an "x-screen-id".'
  if (screens.length === 0) note(`warning: ${source} has no screens. ${remedy}`)
  print(json ? formatJson(screens) : screenMap(contract))
}
