import { existsSync, readFileSync } from 'node:fs'
import { isAbsolute, posix, relative } from 'node:path'
import { portable } from '../../codegen/generate/paths.js'
import { decode } from '../../openapi/load/decode.js'
import { sourceError } from '../../sources/source-error.js'
import { git } from '../git-source.js'
import { isInRepository } from './files.js'

/** Reads paths, one a line, as `git diff --name-only` prints them. `-` is the standard input. */
export function readChangedFiles(file: string): string[] {
  if (file !== '-' && !existsSync(file))
    throw sourceError({ file }, 'There is no such file. Give one that lists a path on each line.')
  const lines = decode(readFileSync(file === '-' ? 0 : file), file).text.split(/[\r\n\0]+/)
  const paths = lines.map((line) => unquoted(line.trim())).filter(Boolean)
  return paths.map((path) => posix.normalize(path))
}

const ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
}

/** git puts a path with unusual characters in quotes, with its bytes in octal. */
function unquoted(line: string): string {
  const [, quoted] = /^"(.*)"$/.exec(line) ?? []
  if (quoted === undefined) return line.replaceAll('\\', '/')
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\(?:([0-7]{3})|(.))/g, (_escape, octal, mark) =>
      octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (ESCAPES[mark] ?? mark),
    )
  return Buffer.from(bytes, 'latin1').toString()
}

/** Makes paths relative to the project. Lists are often relative to the repository root. */
export function inProject(paths: readonly string[]): string[] {
  const prefix = isInRepository() ? git(['rev-parse', '--show-prefix']).text : ''
  return paths.map((path) => {
    if (isAbsolute(path)) return portable(relative('.', path))
    return path.startsWith(prefix) ? path.slice(prefix.length) : path
  })
}
