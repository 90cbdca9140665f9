import type * as Sdk from '@modelcontextprotocol/server'
import { importPeer } from '../../common/optional-peer.js'
import type { Info } from '../../contract/contract.js'
import type { Channel } from '../../wire/call/call-route.js'
import { callTool } from './call-tool.js'
import type { Tools } from './tools.js'

/** The tools of an API, and the channel for calling it. */
export interface ToolService {
  readonly info: Info
  readonly tools: Tools
  readonly channel: Channel
}

/** Loads a part of the official SDK, which is an optional peer. */
export const importSdk = <T>(load: () => Promise<T>): Promise<T> =>
  importPeer(load, { install: '@modelcontextprotocol/server@2', feature: 'MCP' })

/** Uses the SDK's low-level `Server`: `McpServer` would validate arguments, the pipeline's job. */
export function toolServer(sdk: typeof Sdk, { info, tools, channel }: ToolService): Sdk.Server {
  const server = new sdk.Server(
    { name: info.title, version: info.version },
    { capabilities: { tools: {} }, instructions: info.description },
  )
  server.setRequestHandler('tools/list', () => ({
    tools: Array.from(tools.values(), ({ listing }) => listing as Sdk.Tool),
  }))
  server.setRequestHandler('tools/call', ({ params }, { mcpReq: { signal } }) => {
    const tool = tools.get(params.name)
    if (tool) return callTool(tool, { args: params.arguments ?? {}, signal }, channel)
    throw new sdk.ProtocolError(sdk.INVALID_PARAMS, 'There is no such tool. See tools/list.')
  })
  return server
}
