/** What a caller asks of a mock, in a `Prefer` header (RFC 7240). */
export interface Preferences {
  /** A status, or the code of a declared error. */
  readonly code?: string
  readonly example?: string
  /** `true` asks for generated data, even where there is an example. */
  readonly dynamic?: string
  /** The provider state to record the call under. */
  readonly state?: string
}

const PREFERENCE = /([\w-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^,;]*?)(?=\s+[\w-]+=|\s*[,;]|\s*$))/g

export function readPrefer(header = ''): Preferences {
  const pairs = Array.from(header.matchAll(PREFERENCE), ([, name = '', quoted, bare]) => [
    name.toLowerCase(),
    quoted?.replace(/\\(.)/g, '$1') ?? bare,
  ])
  // Of a preference that is given twice, the first counts.
  return Object.fromEntries(pairs.reverse())
}
