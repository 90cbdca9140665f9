/** A fault or a warning, with its place where that is known. Lines and columns count from 1. */
export interface Diagnostic {
  readonly level: 'error' | 'warning'
  readonly message: string
  /** From the project's folder. */
  readonly file?: string | undefined
  readonly line?: number | undefined
  readonly column?: number | undefined
}

export const hasErrors = (diagnostics: readonly Diagnostic[]): boolean =>
  diagnostics.some(({ level }) => level === 'error')

/** One line that begins with `file:line:column`, which terminals and editors turn into a link. */
export function formatDiagnostic({ level, message, file, line, column }: Diagnostic): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':')
  return `${place && `${place}: `}${level}: ${message}`
}

/** Thrown by a step that has found faults in the project, as opposed to one that could not run. */
export class Faults extends Error {
  readonly diagnostics: readonly Diagnostic[]

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'))
    this.diagnostics = diagnostics
  }
}
