// Parses Dates and bigints from strings. Each function returns `undefined` for invalid text.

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
