/** An error or a warning, with its location if known. Lines and columns count from 1. */
export interface Diagnostic {
  readonly level: 'error' | 'warning'
  readonly message: string
  /** Relative to the project root. */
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

/** Thrown when a step finds errors in the project, as opposed to failing to run. */
export class BuildError extends Error {
  readonly diagnostics: readonly Diagnostic[]

  constructor(diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'))
    this.diagnostics = diagnostics
  }
}
