import { readFileSync, writeFileSync } from 'node:fs'
import { exportsOf, withProgram } from './signatures.js'

/** An export such as `tenonkit/node serve`, a pattern in its declarations, and what replaces it. */
export type Edit = [name: string, pattern: string | RegExp, replacement: string]

/** Edits the package in a folder. The compiler finds each export, wherever its file is. */
export function editDeclarations(folder: string, edits: Edit[]) {
  const places = withProgram([folder], (program) => {
    const exported = exportsOf(program.getProject().checker, folder)
    return edits.map((edit) => {
      if (!exported.has(edit[0])) throw new Error(`There is no export ${edit[0]} to edit.`)
      const nodes = exported.get(edit[0]).symbol.declarations.map((one) => one.resolve())
      return {
        edit,
        file: nodes[0].getSourceFile().fileName,
        start: nodes[0].getStart(),
        end: nodes.at(-1).end,
      }
    })
  })
  // From the back, so that an edit does not move the place of the next.
  for (const { edit, file, start, end } of places.sort((a, b) => b.start - a.start)) {
    const [name, pattern, replacement] = edit
    const text = readFileSync(file, 'utf8')
    const declared = text.slice(start, end)
    const edited = declared.replace(pattern, replacement)
    if (edited === declared) throw new Error(`${name} has no ${pattern} to edit:\n${declared}`)
    writeFileSync(file, text.slice(0, start) + edited + text.slice(end))
  }
}
