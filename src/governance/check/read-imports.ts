/** One import, as it is written. */
interface Import {
  readonly specifier: string
  readonly line: number
}

const COMMENT = String.raw`//.*|/\*[^]*?\*/`
const GAP = String.raw`(?:\s|//.*\n|/\*(?:[^*]|\*(?!/))*\*/)*`
const STRING = String.raw`'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"`
const PLAIN_TEMPLATE = '`[^`\\n]*`'

// Comments and strings are matched only so that their contents are skipped.
const TOKEN = new RegExp(
  String.raw`(?<![\w$.])(?:from|import|(?:import|require)${GAP}\()${GAP}(${STRING}|${PLAIN_TEMPLATE})` +
    String.raw`|${COMMENT}|${STRING}|${PLAIN_TEMPLATE}|\\.`,
  'g',
)

/**
 * What a JavaScript or TypeScript file imports, re-exports or requires by a literal name. This runs
 * on every file of a project: `parseSource` is far slower, and finds nothing after a fatal error.
 */
export function readImports(code: string): Import[] {
  return [...code.matchAll(TOKEN)].flatMap(({ 1: literal, index }) =>
    literal
      ? { specifier: literal.slice(1, -1), line: code.slice(0, index).split('\n').length }
      : [],
  )
}
