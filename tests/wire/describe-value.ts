/** A value as text that tells a number from a string, and a Date or a file from both. */
export async function describeValue(value: unknown): Promise<string> {
  if (value instanceof Date) return `Date(${value.toISOString()})`
  if (value instanceof File) return `File(${value.name}, ${value.type}, ${await value.text()})`
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'undefined'
  if (Array.isArray(value)) return `[${(await Promise.all(value.map(describeValue))).join(', ')}]`
  const fields = Object.entries(value).map(async ([key, inner]) => {
    return `${key}: ${await describeValue(inner)}`
  })
  const tampered = Object.getPrototypeOf(value) === Object.prototype ? '' : 'Tampered'
  return `${tampered}{${(await Promise.all(fields)).sort().join(', ')}}`
}
