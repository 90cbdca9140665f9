interface LibraryIssue {
  readonly message: string
  /** Valibot: the submitted value, printed. */
  readonly received?: unknown
  /** ArkType: the submitted value, printed. */
  readonly actual?: unknown
  /** ArkType: the issues that a union or an intersection sums up. */
  readonly errors?: unknown
  readonly code?: unknown
}

/**
 * An issue's message without the submitted value, which Valibot and ArkType quote and which may be
 * a password on its way into a log.
 */
export function safeMessage(issue: LibraryIssue, submitted: unknown): string {
  const { received, actual, errors, code } = issue
  if (Array.isArray(errors) && (code === 'union' || code === 'intersection')) {
    const messages = new Set(errors.map((inner) => safeMessage(inner, submitted)))
    return [...messages].join(code === 'union' ? ' or ' : ' and ')
  }
  let { message } = issue
  if (typeof received === 'string' && received !== 'undefined') {
    message = message.replace(` but received ${received}`, '').replace(`: Received ${received}`, '')
  }
  if (typeof actual === 'string' && actual !== 'missing') {
    message = message.replace(` (was ${actual})`, '')
  }
  if (typeof submitted === 'string' && submitted !== '') {
    for (const quoted of [JSON.stringify(submitted), `"${submitted}"`, `'${submitted}'`]) {
      message = message.replaceAll(quoted, 'the value')
    }
  }
  return message
}
