import { checkTexts, secureUrl } from '../../auth/check-options.js'
import { checkOptionNames, invalidOption } from '../../common/error.js'
import { Failure, withHeaders } from '../../server/failure.js'
import type { Outgoing } from '../../server/transport.js'

/** What an MCP client needs in order to get a token by itself. */
export interface McpOAuth {
  /** The public URL of the MCP endpoint. Clients request tokens with it as the audience. */
  readonly resource: string
  /** The authorisation server. */
  readonly issuer: string
  /** The scopes that clients should request. */
  readonly scopes?: readonly string[]
}

/** The protected resource metadata of RFC 9728. */
interface ResourceMetadata {
  readonly path: string
  reply(): Outgoing
  /** Points an error's `WWW-Authenticate` header at the metadata. Other errors pass unchanged. */
  addToChallenge(error: unknown): unknown
}

const OWNER = '"oauth" of mcp()'

export function resourceMetadata(oauth: McpOAuth, mcpPath: string): ResourceMetadata {
  checkOptionNames(OWNER, oauth, ['resource', 'issuer', 'scopes'])
  const { resource, issuer, scopes } = oauth
  checkTexts(OWNER, { resource, issuer })
  secureUrl(OWNER, issuer)
  const { origin, pathname, href } = secureUrl(OWNER, resource)
  if (href !== origin + pathname || !pathname.endsWith(mcpPath)) {
    throw invalidOption(
      `${OWNER} needs a "resource" that ends with ${mcpPath}. Use the MCP endpoint's URL.`,
    )
  }
  const path = `/.well-known/oauth-protected-resource${mcpPath}`
  // Below the mount path, since the root of the site may be another server's.
  const address = href.slice(0, -mcpPath.length) + path
  const body = JSON.stringify({
    resource,
    authorization_servers: [issuer],
    scopes_supported: scopes?.length ? scopes : undefined,
    bearer_methods_supported: ['header'],
  })

  return {
    path,
    reply: () => ({ status: 200, headers: { 'content-type': 'application/json' }, body }),
    addToChallenge(error) {
      if (!(error instanceof Failure)) return error
      const given = error.fields.headers?.['www-authenticate']
      if (!given) return error
      // MCP clients read only the first challenge, and only if it is Bearer.
      const reason = /, error="\w+"/.exec(`${given}`)?.[0] ?? ''
      const headers = { 'www-authenticate': `Bearer resource_metadata="${address}"${reason}` }
      return withHeaders(error, headers)
    },
  }
}
