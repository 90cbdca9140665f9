/** Parses JSON, or returns `undefined` if it is invalid. */
export function tryJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
