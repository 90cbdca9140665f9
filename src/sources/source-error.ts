import { isAbsolute, relative } from 'node:path'
import { TenonError } from '../common/error.js'

export interface Position {
  readonly file: string
  readonly line?: number | undefined
}

/** An error that begins with `file:line`, which terminals and editors turn into a link. */
export function sourceError(
  { file, line }: Position,
  message: string,
  cause?: unknown,
): TenonError {
  const nearby = isAbsolute(file) ? relative(process.cwd(), file) : file
  const shown = nearby.startsWith('..') ? file : nearby
  return new TenonError('INVALID_SOURCE', `${shown}${line ? `:${line}` : ''}: ${message}`, {
    cause,
  })
}
