/** A mistake in how Tenon is set up or used. The message names the cause and the remedy. */
export class TenonError extends Error {
  override readonly name: string = 'TenonError'
  /** Stable across releases, unlike the message. */
  readonly code: string

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
  }
}

export function invalidContract(message: string): TenonError {
  return new TenonError('INVALID_CONTRACT', message)
}

/** For an option whose value cannot be used. */
export function invalidOption(message: string): TenonError {
  return new TenonError('INVALID_OPTION', message)
}

/** A service that the server depends on is down. A caller gets 503, and the log gets the message. */
export function unavailable(message: string, options?: { cause?: unknown }): TenonError {
  return new TenonError('UNAVAILABLE', message, options)
}

export function isUnavailable(error: unknown): error is TenonError {
  return error instanceof TenonError && error.code === 'UNAVAILABLE'
}

/** Throws on an unknown option, since a misspelt one would silently have no effect. */
export function checkOptionNames(owner: string, options: object, known: readonly string[]): void {
  if (Object(options) !== options) {
    throw invalidOption(`${owner} needs an object of options: ${known.join(', ')}.`)
  }
  for (const name of Object.keys(options)) {
    if (known.includes(name)) continue
    const message = `${owner} has the unknown option "${name}". Use one of: ${known.join(', ')}.`
    throw new TenonError('UNKNOWN_OPTION', message)
  }
}
