/** An object with the same keys, and each value changed. */
export function mapValues<From, To>(
  fields: Readonly<Record<string, From>> | object,
  change: (value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, change(value)]))
}
