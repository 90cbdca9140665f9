const WELL_FORMED = /^[\w.:=+/@-]{1,128}$/

const ENDINGS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'))

let stem = ''
let used = ENDINGS.length

/**
 * The id that a caller has offered, if it is well-formed, or else a new UUID. It is unique but no
 * secret: the last byte counts, since fresh randomness costs a twentieth of a small request.
 */
export function requestIdFor(offered: string | undefined): string {
  if (offered && WELL_FORMED.test(offered)) return offered
  if (used === ENDINGS.length) {
    stem = crypto.randomUUID().slice(0, -2)
    used = 0
  }
  return stem + ENDINGS[used++]
}
