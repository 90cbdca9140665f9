import type { Media } from '../contract/body.js'
import { parametersOf } from './header-parameters.js'
import { essence, inRange } from './media-type.js'

/** One entry of an `Accept` header. */
interface AcceptEntry {
  readonly range: string
  readonly parameters: ReadonlyMap<string, string>
  readonly quality: number
}

/** A comma between quotes does not end an entry. */
const ENTRY = /(?:[^,"]+|"(?:\\.|[^"\\])*"?)+/gs

/** The declared media that an `Accept` header allows, best first, ties in declared order. */
export function acceptable(declared: readonly Media[], accept: string | undefined): Media[] {
  const entries = (accept?.match(ENTRY) ?? []).map(parseEntry).filter(({ range }) => range)
  if (entries.length === 0) return [...declared]
  return declared
    .map((media) => ({ media, quality: qualityOf(media.mediaType, entries) }))
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality)
    .map(({ media }) => media)
}

function parseEntry(entry: string): AcceptEntry {
  const parameters = parametersOf(entry)
  const quality = Number.parseFloat(parameters.get('q') ?? '')
  parameters.delete('q')
  return { range: essence(entry), parameters, quality: Number.isNaN(quality) ? 1 : quality }
}

/** The most specific entry decides, so `text/*, text/csv;q=0` rules CSV out (RFC 9110, 12.5.1). */
function qualityOf(mediaType: string, entries: readonly AcceptEntry[]): number {
  const own = parametersOf(mediaType)
  let best = { rank: Number.NEGATIVE_INFINITY, quality: 0 }
  let narrower = 0
  for (const entry of entries) {
    if (inRange(mediaType, entry.range)) {
      const rank = rankOf(entry, own)
      if (rank > best.rank) best = { rank, quality: entry.quality }
    } else if (inRange(entry.range, mediaType)) {
      // A declared range such as `image/*` may still produce the requested type.
      narrower = Math.max(narrower, entry.quality)
    }
  }
  return Math.max(best.quality, narrower)
}

/**
 * How closely an entry names a type. Clients add parameters such as `charset` freely, so one that
 * the type lacks only ranks the entry lower, while one that it contradicts rules the entry out.
 */
function rankOf({ range, parameters }: AcceptEntry, own: ReadonlyMap<string, string>): number {
  let shared = 0
  for (const [name, value] of own) {
    const requested = parameters.get(name)
    if (requested === undefined) continue
    if (requested.toLowerCase() !== value.toLowerCase()) return Number.NEGATIVE_INFINITY
    shared++
  }
  const wildcards = range === '*' ? 2 : range.split('*').length - 1
  return -1000 * wildcards + shared - (parameters.size > shared ? 0.5 : 0)
}
