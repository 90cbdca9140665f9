const WELL_FORMED = /^[\w.:=+/@-]{1,128}$/

const SUFFIXES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'))

let prefix = ''
let used = SUFFIXES.length

/**
 * The caller's request id if it is well-formed, or else a new UUID. It is unique but guessable: the
 * last byte is a counter, since fresh randomness would cost 5% of a small request's time.
 */
export function requestIdFor(offered: string | undefined): string {
  if (offered && WELL_FORMED.test(offered)) return offered
  if (used === SUFFIXES.length) {
    prefix = crypto.randomUUID().slice(0, -2)
    used = 0
  }
  return prefix + SUFFIXES[used++]
}
