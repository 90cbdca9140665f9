import type { Readable, Writable } from 'node:stream'
import { finished } from 'node:stream/promises'
import { importSdk, type ToolService, toolServer } from './tool-server.js'

/** Serves tools over a pair of streams, until the input ends. */
export async function serveStdio(
  service: ToolService,
  { input, output }: { readonly input: Readable; readonly output: Writable },
): Promise<void> {
  const [sdk, stdio] = await importSdk(() =>
    Promise.all([
      import('@modelcontextprotocol/server'),
      import('@modelcontextprotocol/server/stdio'),
    ]),
  )
  const transport = new stdio.StdioServerTransport(input, output)
  const connection = stdio.serveStdio(() => toolServer(sdk, service), { transport })
  await finished(input, { writable: false })
  await connection.close()
}
