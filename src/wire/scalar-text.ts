// Scalars as text. Each reader gives `undefined` for text that is not of its type.

const DATE =
  /^((?:\d{4}|[+-]\d{6})-\d\d-(\d\d))([T ](?!24)\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d))?$/i

/** Reads RFC 3339, or a plain date as UTC. */
export function readDate(text: string): Date | undefined {
  const [, calendarDate = '', day, time = ' 00:00:00Z'] = DATE.exec(text) ?? []
  const date = new Date(`${calendarDate}T${time.slice(1).toUpperCase()}`)
  // The platform reads 30 February as 2 March.
  const exists = new Date(calendarDate).getUTCDate() === Number(day)
  return exists && !Number.isNaN(+date) ? date : undefined
}

/** The length is bounded because turning digits into a bigint takes more than linear time. */
export function readBigint(text: string): bigint | undefined {
  return /^-?\d{1,4096}$/.test(text) ? BigInt(text) : undefined
}

export function readNumber(text: string): number | undefined {
  if (!/^[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text)) return undefined
  const number = Number(text)
  // Written out in full, a number beyond 2^53 claims digits that would be lost.
  const exact = Math.abs(number) <= Number.MAX_SAFE_INTEGER || /e/i.test(text)
  return exact && Number.isFinite(number) ? number : undefined
}

export function readBoolean(text: string): boolean | undefined {
  if (/^(?:true|1|on)$/i.test(text)) return true
  return /^(?:false|0|off)$/i.test(text) ? false : undefined
}

export function writeScalar(value: unknown): string {
  if (value instanceof Date) return value.toISOString()
  if (typeof value === 'number' && Math.abs(value) >= 2 ** 53) return value.toExponential()
  if (Object(value) === value)
    throw new TypeError('A list, object or file cannot be one text value')
  return `${value ?? ''}`
}
