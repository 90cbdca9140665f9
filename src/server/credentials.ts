import type { SecurityScheme } from '../contract/auth.js'
import { cookieFields, decodeForm, formFields } from '../wire/field-sources.js'
import { decodeIfEncoded, decodeText } from '../wire/untrusted-text.js'
import type { Incoming } from './transport.js'

export interface BasicCredential {
  readonly username: string
  readonly password: string
}

/** What an authenticator is given for a scheme. A client certificate is read from `host`. */
export type Credential<Scheme> = Scheme extends { type: 'http'; scheme: infer Name extends string }
  ? Lowercase<Name> extends 'basic'
    ? BasicCredential
    : string
  : Scheme extends { type: 'mutualTLS' }
    ? null
    : string

/** Stands for a credential that was presented but cannot be read. */
export const MALFORMED = Symbol('malformed')

/** The credential a request presents for a scheme, or `undefined` if it presents none. */
export function findCredential(scheme: SecurityScheme, incoming: Incoming): unknown {
  if (scheme.type === 'mutualTLS') return null
  if (scheme.type === 'apiKey') return findKey(scheme.in, scheme.name, incoming)

  const expected = scheme.type === 'http' ? scheme.scheme.toLowerCase() : 'bearer'
  const header = incoming.header('authorization') ?? ''
  const space = `${header} `.indexOf(' ')
  if (header.slice(0, space).toLowerCase() !== expected) return undefined
  const token = header.slice(space).trim()
  if (token === '') return MALFORMED
  return expected === 'basic' ? readBasic(token) : token
}

function findKey(place: 'header' | 'query' | 'cookie', name: string, incoming: Incoming): unknown {
  if (place === 'header') return incoming.header(name.toLowerCase()) || undefined
  const fields =
    place === 'query' ? formFields(incoming.query) : cookieFields(incoming.header('cookie'))
  const [first, second] = [...fields].filter(([key, raw]) => key === name && raw !== '')
  // With two, a proxy or a neighbouring site could choose which one counts.
  if (second) return MALFORMED
  return first && (place === 'query' ? decodeForm : decodeIfEncoded)(first[1])
}

function readBasic(token: string): BasicCredential | typeof MALFORMED {
  try {
    const text = decodeText(Uint8Array.from(atob(token), (byte) => byte.charCodeAt(0)))
    const colon = text.indexOf(':')
    return colon < 0
      ? MALFORMED
      : { username: text.slice(0, colon), password: text.slice(colon + 1) }
  } catch {
    return MALFORMED
  }
}

/** The scheme's entry in `WWW-Authenticate`. */
export function challengeFor(name: string, scheme: SecurityScheme): string {
  const realm = `realm="${encodeURIComponent(name)}"`
  if (scheme.type === 'apiKey') return `ApiKey ${realm}`
  if (scheme.type === 'mutualTLS') return `Certificate ${realm}`
  const word = scheme.type === 'http' ? scheme.scheme.toLowerCase() : 'bearer'
  if (word === 'basic') return `Basic ${realm}, charset="UTF-8"`
  return `${word.charAt(0).toUpperCase()}${word.slice(1)} ${realm}`
}
