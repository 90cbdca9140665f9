import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { onTestFinished } from 'vitest'

/** The official client, connected until the test ends. `options` are the client's own. */
export async function connectMcp(transport, options = {}) {
  const client = new Client({ name: 'test', version: '1.0.0' }, options)
  await client.connect(transport)
  onTestFinished(() => client.close())
  // Having listed the tools, the client holds each result to its output schema.
  const { tools } = await client.listTools()
  const call = (name, args = {}) => client.callTool({ name, arguments: args })
  return {
    client,
    call,
    tools: Object.fromEntries(tools.map((tool) => [tool.name, tool])),
    data: async (name, args) => (await call(name, args)).structuredContent,
    /** The problem of a call that fails, and nothing for one that does not. */
    async problem(name, args) {
      const { isError, content } = await call(name, args)
      return isError ? JSON.parse(content[0].text) : undefined
    },
  }
}

/** A transport to `/mcp` of a server in this process, or at an address. */
export function overHttp(target, headers = {}) {
  const isAddress = typeof target === 'string'
  return new StreamableHTTPClientTransport(
    new URL('/mcp', isAddress ? target : 'http://localhost'),
    {
      fetch: isAddress ? fetch : target.fetch,
      requestInit: { headers },
    },
  )
}
