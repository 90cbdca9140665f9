// Additions to TypeScript that people may have edited. Each leaves every other character alone.

const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//
const STRING = /'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\[\s\S]|[^`\\])*`/
const PATTERN = /(?<=[(,=:]\s*)\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//
const PROSE = new RegExp(`(${COMMENT.source})|${STRING.source}|${PATTERN.source}`, 'g')

const IMPORT = /^import\s[^'"]*?['"]([^'"]+)['"].*\n/gm

/** The text at the same length, with comments as spaces, and strings and patterns as tildes. */
export function codeOnly(text: string): string {
  return text.replace(PROSE, (found, comment) => found.replace(/[^\n]/g, comment ? ' ' : '~'))
}

/** Whether the code uses this identifier, other than as a member of something else. */
export function mentions(text: string, identifier: string): boolean {
  return new RegExp(`(?<![\\w$.])${identifier}(?![\\w$])`).test(codeOnly(text))
}

/** The braces that open where `opening` ends, and the code directly between them. */
function findBlock(text: string, opening: RegExp) {
  const code = codeOnly(text)
  const match = opening.exec(code)
  if (!match) return undefined
  const start = match.index + match[0].length
  let own = ''
  for (let index = start, depth = 0; index < code.length; index++) {
    const character = code.charAt(index)
    if ('{[('.includes(character)) depth++
    if (depth === 0) own += character
    if ('}])'.includes(character) && --depth < 0) {
      return { start, end: index, own, last: code.slice(0, index).trimEnd().length }
    }
  }
  return undefined
}

/** The names of the members of the object or interface that opens where `opening` ends. */
export function membersOf(text: string, opening: RegExp): string[] {
  return findBlock(text, opening)?.own.match(/(?<=(^|[,;\n]|async)\s*)\b[\w$]+/g) ?? []
}

export interface Member {
  /** Matches up to and including the opening brace. */
  readonly into: RegExp
  /** Unindented, and without a comma. */
  readonly code: string
  /** In an interface, a member ends in no comma. */
  readonly isType?: boolean
}

/** Adds a last member to an object or an interface. Gives nothing if that cannot be found. */
export function addMember(text: string, { into, code, isType }: Member): string | undefined {
  const block = findBlock(text, into)
  if (!block) return undefined
  const { start, end, last } = block
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', start - 1) + 1))?.[0] ?? ''
  const inner = indent + (/^\t/m.test(text) ? '\t' : '  ')
  const comma = isType ? '' : ','
  const joint = last === start || text[last - 1] === ',' ? '' : comma
  const before = (text.slice(start, last) + joint + text.slice(last, end)).trimEnd()
  const earlier = before.replace(/^ *(?=[^\s/])/, `\n${inner}`)
  const added = `\n${code.replace(/^(?=.)/gm, inner)}${comma}\n${indent}`
  return text.slice(0, start) + earlier + added + text.slice(end)
}

/** Imports a name in its sorted place. `clause` is `{ name }`, `type { Name }` or a default's name. */
export function addImport(text: string, clause: string, from: string): string {
  const code = codeOnly(text)
  const imports = [...text.matchAll(IMPORT)].filter(({ index }) => code[index] === 'i')
  const name = /^\{ (\w+) \}$/.exec(clause)?.[1]
  const same = imports.filter((one) => one[1] === from)
  if (name && same.some(([line]) => mentions(line, name))) return text
  const list = name && same.find(([line]) => /^import \{ [\w ,]+ \} from/.test(line))
  if (list) {
    const merged = list[0].replace(/(?<=\{ ).*?(?= \})/, (names) =>
      [...names.split(', '), name].sort(byName).join(', '),
    )
    return text.slice(0, list.index) + merged + text.slice(list.index + list[0].length)
  }
  const line = `import ${clause} from '${from}'\n`
  const last = imports.at(-1)
  if (!last) return `${line}\n${text}`
  const next = imports.find((one) => sortKey(one[1] ?? '') > sortKey(from))
  const at = next ? next.index : last.index + last[0].length
  return text.slice(0, at) + line + text.slice(at)
}

const byName = (a: string, b: string): number =>
  a.replace(/^type /, '').localeCompare(b.replace(/^type /, ''), 'en')

/** Node's modules, then packages, then files from the farthest to the nearest. */
function sortKey(from: string): string {
  const rank = ['node:', '../../', '../', './'].findIndex((start) => from.startsWith(start))
  return `${rank < 0 ? 1 : rank * 2}${from}`
}
