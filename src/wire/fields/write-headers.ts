import { definedEntries } from '../value-kinds.js'
import { type Declared, refuse } from './write-fields.js'
import { writeJoined } from './write-path.js'

/** Writes fields as header lines. Throws on text that would not arrive unchanged. */
export function writeHeaders(
  fields: object | undefined,
  declared: Declared,
): [name: string, value: string][] {
  return definedEntries(fields).map(([name, value]) => {
    const check = (text: string): string =>
      /^[\t ]|[\t ]$|[^\t -~\x80-\xff]/.test(text)
        ? refuse(name, 'has outer spaces or a character unfit for a header')
        : text
    return [name, writeJoined(name, value, declared.styles?.[name], { ...declared, escape: check })]
  })
}
