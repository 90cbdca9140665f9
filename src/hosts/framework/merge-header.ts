import type { OutgoingHttpHeader } from 'node:http'
import type { OutgoingHeaders } from '../../server/transport.js'

/** A response on which middleware may have set headers. */
interface HeaderHolder {
  getHeader(name: string): OutgoingHttpHeader | undefined
}

/** Merges the framework's values of a list header into Tenon's, which would overwrite them. */
export function mergeHeader(name: string, headers: OutgoingHeaders, response: HeaderHolder): void {
  const own = headers[name]
  const earlier = own && response.getHeader(name)
  if (own && earlier) headers[name] = [earlier, own].flat().map(String)
}
