import type { Media } from '../contract/body.js'
import { essence, inRange } from './media-type.js'

/** The declared media that an `Accept` header admits, best first, ties in declared order. */
export function acceptable(declared: readonly Media[], accept: string | undefined): Media[] {
  const ranges = (accept?.trim() || '*/*')
    .split(',')
    .map((entry) => ({
      range: essence(entry),
      quality: Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1),
    }))
    .sort((a, b) => a.range.split('*').length - b.range.split('*').length)

  // The most specific range decides, so `*/*, text/csv;q=0` rules CSV out.
  const qualityOf = ({ mediaType }: Media): number =>
    ranges.find(({ range }) => inRange(mediaType, range) || inRange(range, mediaType))?.quality ?? 0

  return declared
    .filter((media) => qualityOf(media) > 0)
    .sort((a, b) => qualityOf(b) - qualityOf(a))
}
