import { YAMLException } from 'js-yaml'

/**
 * YAML wants the later lines of a bracketed or quoted value indented past its key. Most tools do
 * not mind, so many files have a `]` right under the key. Space there has no meaning, so it is added.
 */
export function indentFurther(error: unknown, text: string): string | undefined {
  if (!(error instanceof YAMLException) || error.reason !== 'deficient indentation') return
  const at = error.mark?.position ?? text.length
  // A line that reads as a new entry shows that a quote or a bracket was left open.
  if (at >= text.length || /^(-\s|[^\s"'[{]\S*:(\s|$))/.test(text.slice(at, at + 1000))) return
  const all = indentClosers(text)
  if (all !== text) return all
  const start = text.lastIndexOf('\n', at) + 1
  const above = text.slice(text.lastIndexOf('\n', start - 2) + 1, start)
  const missing = Math.max(above.search(/[^ -]/) + 1 - (at - start), 1)
  return text.slice(0, start) + ' '.repeat(missing) + text.slice(start)
}

/** Fixes the common case everywhere at once, since each line fixed alone costs another parse. */
function indentClosers(text: string): string {
  /** The indentation of the line that began the open block scalar or bracket. */
  let [block, bracket] = [Number.POSITIVE_INFINITY, -1]
  return text.replace(/^( *)(\S.*)/gm, (line, { length: indent }: string, rest: string) => {
    // In a block scalar, whitespace is significant.
    if (indent > block) return line
    block = /(^|\s)[|>][-+\d]*\s*(#|$)/.test(rest) ? indent : Number.POSITIVE_INFINITY
    const closes = indent === bracket && /^[\]}]/.test(rest)
    if (indent <= bracket) bracket = -1
    if (bracket < 0 && /^[^#]*: [[{] *$/.test(rest)) bracket = indent + rest.search(/[^ -]/)
    return closes ? ` ${line}` : line
  })
}
