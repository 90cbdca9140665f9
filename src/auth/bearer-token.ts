import { findCredential } from '../server/auth/credentials.js'
import type { RequestInfo } from '../server/exchange.js'

/** The token in a request's `Authorization`, read as the server reads it for a bearer scheme. */
export function bearerToken({ header }: Pick<RequestInfo, 'header'>): string | undefined {
  const token = findCredential({ type: 'http', scheme: 'bearer' }, { header, query: '' })
  return typeof token === 'string' ? token : undefined
}
