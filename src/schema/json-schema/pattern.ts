/** An escape, a counted repetition, or any one character. */
const TOKEN = /\\[pPu]\{[^}]*\}|\\0[0-7]{1,2}|\\.|\{\d+(?:,\d*)?\}|./gsu

const ANCHORS: Readonly<Record<string, string>> = { '\\A': '^', '\\z': '$', '\\Z': '$' }

/** A pattern written as a `/^regex$/` literal, which would match nothing if used unchanged. */
const BETWEEN_SLASHES = /^\/(\^.*|.*[^\\]\$)\/([a-z]*)$/is

/** POSIX's `[:alpha:]` and Java's `&&[^a]`, which would compile to something else. */
const FOREIGN_CLASS = /\[:[a-z]+:\]|&&\[/

const isSet = (token = ''): boolean => /^\\[dDsSwWpP]/.test(token)

/**
 * Rewrites a pattern to compile with the `u` flag, or returns `undefined` if it cannot. That flag
 * forbids what other dialects accept, such as `\_`, `[\w-.]` and a lone `{`.
 */
export function unicodePattern(pattern: string): string | undefined {
  const [, inner, flags = ''] = BETWEEN_SLASHES.exec(pattern) ?? []
  if (inner !== undefined) return /^[gu]*$/.test(flags) ? unicodePattern(inner) : undefined
  if (compiles(pattern)) return pattern
  const rewritten = rewrite(pattern.replaceAll('(?P<', '(?<'))
  return compiles(rewritten) && !FOREIGN_CLASS.test(pattern) ? rewritten : undefined
}

function rewrite(pattern: string): string {
  const tokens = pattern.match(TOKEN) ?? []
  let inClass = false
  const rewritten = tokens.map((token, at) => {
    if (/^\\0\d/.test(token)) return `\\u{${Number.parseInt(token.slice(1), 8).toString(16)}}`
    if (token === '\\-') return inClass ? token : '-'
    if (/^\\[^a-zA-Z\d^$\\.*+?()[\]{}|/]$/u.test(token)) return token.slice(1)
    if (inClass) {
      inClass = token !== ']'
      return token === '-' && (isSet(tokens[at - 1]) || isSet(tokens[at + 1])) ? '\\-' : token
    }
    inClass = token === '['
    return /^[{}\]]$/.test(token) ? `\\${token}` : (ANCHORS[token] ?? token)
  })
  return rewritten.join('')
}

function compiles(pattern: string): boolean {
  try {
    return new RegExp(pattern, 'u').unicode
  } catch {
    return false
  }
}
