import { relative, resolve, sep } from 'node:path'
import { oneLine } from '../common/wording.js'
import type { Location } from './description.js'
import { gitSource } from './git-source.js'

/** `file:line:column`, which terminals and editors turn into a link. */
export function formatLocation({ file, line, column }: Location): string {
  return [file, line, column].filter((part) => part !== undefined).join(':')
}

interface Annotation {
  readonly level: 'error' | 'warning' | 'notice'
  readonly title: string
  readonly message: string
  readonly location?: Location | undefined
}

/** A line that GitHub Actions shows beside the code. */
export function githubAnnotation({ level, title, message, location }: Annotation): string {
  // A file from another commit cannot be annotated.
  const at = location && !gitSource(location.file) ? location : undefined
  const fields = Object.entries({
    file: at && inWorkspace(at.file),
    line: at?.line,
    col: at?.column,
    title,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`)
  return `::${level} ${fields.join(',')}::${oneLine(message.replace(/[%\r\n]/g, encodeURIComponent))}\n`
}

/** GitHub resolves paths from the repository root, wherever the command was run. */
function inWorkspace(file: string): string {
  const top = process.env.GITHUB_WORKSPACE
  const path = top && relative(top, resolve(file))
  return (path && !path.startsWith('..') ? path : file).replaceAll(sep, '/')
}
