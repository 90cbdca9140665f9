/** Input that cannot be parsed at all. A server responds with the error named by `code`. */
export class Unreadable extends Error {
  readonly code: 'BAD_REQUEST' | 'PAYLOAD_TOO_LARGE' | 'UNSUPPORTED_MEDIA_TYPE'

  constructor(message: string, code: Unreadable['code'] = 'BAD_REQUEST') {
    super(message)
    this.code = code
  }
}

export function tooLarge(limit: number, subject = 'The body is'): Unreadable {
  return new Unreadable(`${subject} larger than the limit of ${limit} bytes.`, 'PAYLOAD_TOO_LARGE')
}

export function tooDeep(limit: number): Unreadable {
  return new Unreadable(`The input is nested deeper than the limit of ${limit} levels.`)
}

export function tooManyFields(limit: number): Unreadable {
  return new Unreadable(`The request has more than the limit of ${limit} fields.`)
}

export function truncatedBody(): Unreadable {
  return new Unreadable('The body broke off before its end.')
}
