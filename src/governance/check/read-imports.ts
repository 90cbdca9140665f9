/** One import, as it is written. */
interface Import {
  readonly specifier: string
  readonly line: number
}

const COMMENT = String.raw`//.*|/\*[^]*?\*/`
const GAP = String.raw`(?:\s|//.*\n|/\*(?:[^*]|\*(?!/))*\*/)*`
const TEXT = String.raw`'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"`
const PLAIN_TEMPLATE = '`[^`\\n]*`'

// Comments and texts are matched only so that what is in them is passed over.
const TOKEN = new RegExp(
  String.raw`(?<![\w$.])(?:from|import|(?:import|require)${GAP}\()${GAP}(${TEXT}|${PLAIN_TEMPLATE})` +
    String.raw`|${COMMENT}|${TEXT}|${PLAIN_TEMPLATE}|\\.`,
  'g',
)

/** What a JavaScript or TypeScript file imports, re-exports or requires by a literal name. */
export function readImports(code: string): Import[] {
  return [...code.matchAll(TOKEN)].flatMap(({ 1: literal, index }) =>
    literal
      ? { specifier: literal.slice(1, -1), line: code.slice(0, index).split('\n').length }
      : [],
  )
}
