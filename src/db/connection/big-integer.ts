/** Converts a 64-bit integer to a number, unless that would lose precision. */
export function narrowInteger(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value
}
