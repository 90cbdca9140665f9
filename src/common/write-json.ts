/** JSON with bigints as decimal text. It refuses what `JSON.stringify` would quietly change. */
export function writeJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, inner: unknown) {
    // NaN, an infinity and an invalid Date would become null; a Map, a Set and a file, `{}`.
    const lost =
      typeof inner === 'number'
        ? !Number.isFinite(inner)
        : inner === null
          ? this[key] !== null
          : (inner as Partial<Blob> | undefined)?.size !== undefined &&
            Symbol.toStringTag in Object(inner)
    if (lost) throw new TypeError(`JSON cannot hold the value of "${key}"`)
    return typeof inner === 'bigint' ? `${inner}` : inner
  })
}

/** JSON for a person to read, with a last line break. */
export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`
}
