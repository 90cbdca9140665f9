const MASK = '[masked]'

/** Suffixes of field names that hold credentials, in any letter case and with any separator. */
const SECRET_NAMES =
  'password|passwd|passphrase|secret|token|authorization|cookie|credential|(?:api|private|secret|access)[-_]?key|session[-_]?id'

/** Credentials inside text. What each group captures is kept. */
const SECRET_TEXT = [
  /(:\/\/[^\s:/@]*:)[^\s/]+(?=@)/g,
  /(\bBearer )[\w.~+/=-]{8,}/gi,
  /(\bBasic )(?![a-z]+\b)[\w+/=]{8,}/g,
  /(^|[^\w-])eyJ[\w-]+\.[\w-]+\.[\w-]*/g,
  new RegExp(`((?:${SECRET_NAMES})=)[^\\s&;"']+`, 'gi'),
]

/** `JSON.parse` would round a bigint, which is usually an id. Quoting it keeps its digits. */
const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<=[:,[])-?\d{16,}(?=[,\]}])/g
const quote = (token: string): string =>
  token.startsWith('"') || Number.isSafeInteger(Number(token)) ? token : `"${token}"`

/** Returns a function that masks the credentials in a line of JSON, at any depth. */
export function lineMasker(moreNames: readonly string[]): (line: string) => string {
  const names = [SECRET_NAMES, ...moreNames.map((name) => name.replace(/\W/g, '\\$&'))].join('|')
  const isSecret = new RegExp(`(?:${names})s?(?:[-_]?hash)?$`, 'i')
  // Most lines have nothing to mask, and skip the parsing.
  const isSuspect = new RegExp(`${names}|://|Bearer |Basic |eyJ`, 'i')

  function mask(name: string, value: unknown): unknown {
    if (isSecret.test(name)) return MASK
    if (typeof value !== 'string') return value
    return SECRET_TEXT.reduce((text, pattern) => text.replace(pattern, `$1${MASK}`), value)
  }

  return (line) => {
    if (!isSuspect.test(line)) return line
    return `${JSON.stringify(JSON.parse(line.replace(STRING_OR_LONG_INTEGER, quote)), mask)}\n`
  }
}
