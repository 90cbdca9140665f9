const WELL_FORMED = /^[\w.:=+/@-]{1,128}$/

const TEMPLATE = 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'
const LENGTH = TEMPLATE.length
const BATCH = 128

/** For each place of a UUID, the sixteen characters among which four random bits choose. */
const CHOICES = new TextEncoder().encode(
  TEMPLATE.replace(/./g, (mark) =>
    mark === 'x' ? '0123456789abcdef' : ''.padEnd(16, mark === 'y' ? '89ab' : mark),
  ),
)

let ids = ''
let used = 0

/** The id that a caller has offered, if it is well-formed, or else a new UUID. */
export function requestIdFor(offered: string | undefined): string {
  if (offered && WELL_FORMED.test(offered)) return offered
  if (used === ids.length) {
    ids = randomUuids()
    used = 0
  }
  used += LENGTH
  return ids.slice(used - LENGTH, used)
}

/** One at a time, `crypto.randomUUID` would take a twentieth of the time of a small request. */
function randomUuids(): string {
  const random = crypto.getRandomValues(new Uint8Array((BATCH * LENGTH) / 2))
  const text = new Uint8Array(BATCH * LENGTH)
  for (
    let at = 0, place = 0;
    at < text.length;
    at++, place = place === LENGTH - 1 ? 0 : place + 1
  ) {
    const nibble = ((random[at >> 1] as number) >> (4 * (at & 1))) & 15
    text[at] = CHOICES[16 * place + nibble] as number
  }
  return new TextDecoder().decode(text)
}
