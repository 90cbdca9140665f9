import { formatJson } from '../../common/write-json.js'
import { listRoutes } from '../../contract/tree.js'
import { listScreens } from '../../contract/views/list-screens.js'
import { loadSource } from '../../sources/load-source.js'
import { screenMap } from '../../surfaces/views/screen-map.js'
import { note, print } from '../output/terminal.js'

interface ScreensOptions {
  readonly json?: boolean
  readonly remote?: boolean
}

export async function runScreens(source: string, { json, remote }: ScreensOptions): Promise<void> {
  const contract = await loadSource(source, { remote })
  const screens = listScreens(listRoutes(contract.routes))
  if (screens.length === 0) {
    note(
      `warning: ${source} has no screens. Use view(), or in OpenAPI give a GET an "x-screen-id".`,
    )
  }
  print(json ? formatJson(screens) : screenMap(contract))
}
