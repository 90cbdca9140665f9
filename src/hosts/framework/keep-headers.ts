import type { OutgoingHttpHeader } from 'node:http'
import type { OutgoingHeaders } from '../../server/transport.js'

/** A response on which middleware may have set headers. */
interface HeaderHolder {
  getHeader(name: string): OutgoingHttpHeader | undefined
}

/** Adds the framework's lines of a list header to Tenon's, which would otherwise replace them. */
export function keepLines(name: string, headers: OutgoingHeaders, response: HeaderHolder): void {
  const own = headers[name]
  const earlier = own && response.getHeader(name)
  if (own && earlier) headers[name] = [earlier, own].flat().map(String)
}
