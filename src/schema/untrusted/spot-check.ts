import { fitsType } from '../json-schema/fit.js'
import type { JsonSchema } from '../json-schema/json-schema.js'
import { breaksLimits } from '../json-schema/match-node.js'
import { nodesAt, type Place, placeOf } from '../json-schema/walk.js'
import { isPlainData, keysOf, weightOf } from '../large-value.js'
import type { Path } from '../run.js'

/** The gaps between spots are random, so that a sender cannot hide in them. */
const nextGap = (): number => Math.floor(Math.random() * 64)

/** So many mismatches among the spots stand for several hundred in the value. */
const MISMATCHES = 16

interface Mismatches {
  readonly paths: readonly Path[]
  /** Of the start of the value that holds them all. */
  readonly size: number
}

/** Compares spots of a large value with its shape, until many do not fit. Only a schema can judge. */
export function spotCheck(root: JsonSchema, whole: unknown): Mismatches | undefined {
  const paths: Path[] = []
  const path: (string | number)[] = []
  let [size, gap] = [0, nextGap()]

  function isMismatch(value: unknown, place: Place): boolean {
    if (place.length > 0 && !place.some((node) => fitsType(root, node, value))) return true
    return nodesAt(root, place, value).some((node) => breaksLimits(node, value))
  }

  function visit(value: unknown, place: () => Place): void {
    if (gap-- === 0) {
      gap = nextGap()
      if (isMismatch(value, place())) paths.push([...path])
    }
    if (!isPlainData(value)) return
    let nodes: JsonSchema[] | undefined
    for (const key of keysOf(value)) {
      if (paths.length >= MISMATCHES) return
      size += weightOf(key)
      path.push(key)
      visit(value[key], () => {
        nodes ??= nodesAt(root, place(), value)
        return placeOf(nodes, key)
      })
      path.pop()
    }
  }

  visit(whole, () => [root])
  return paths.length >= MISMATCHES ? { paths, size } : undefined
}
