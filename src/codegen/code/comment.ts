/** A doc comment that ends in a line break, or an empty string if there is no text. */
export function docComment(paragraphs: readonly unknown[], tags: readonly string[] = []): string {
  const [first] = paragraphs
  const isPlain =
    paragraphs.length + tags.length === 1 && typeof first === 'string' && PLAIN.test(first)
  if (isPlain) return `/** ${first} */\n`
  const prose = paragraphs.filter((one) => typeof one === 'string').map((one) => one.trim())
  if (prose.length === 0 && tags.length === 0) return ''
  // A compiler reads `@ts-expect-error` and `@internal` even in a doc comment.
  const said = [...new Set(prose)]
    .filter(Boolean)
    .join('\n\n')
    .replace(/@(?=ts-|internal|jsx)/g, '@\u200b')
  const text = [said, ...tags].filter(Boolean).join('\n').replaceAll('*/', '*\\/')
  const lines = text
    .split(/\r\n|[\r\n\u2028\u2029]/)
    .map((line) => line.replace(INVISIBLE, ' ').trimEnd())
  if (lines.length === 1) return text && `/** ${lines[0]} */\n`
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`
}

/** One line of ASCII without `*` or `@`, which is what most descriptions are. */
const PLAIN = /^(?! )[ -)+-?A-~]+(?<! )$/

/** Control characters, lone surrogates, and bidirectional overrides, which can disguise code. */
const INVISIBLE = /[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu
