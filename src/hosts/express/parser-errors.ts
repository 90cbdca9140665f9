import { tooLarge, Unreadable } from '../../wire/unreadable.js'

/** Converts an error from `express.json()` or another body parser. Other errors are ignored. */
export function parserFault(error: unknown): Unreadable | undefined {
  const { type, limit } = Object(error) as { type?: string; limit: number }
  switch (type) {
    case 'entity.parse.failed':
      return new Unreadable('The body is not well-formed.')
    case 'entity.too.large':
      return tooLarge(limit)
    case 'parameters.too.many':
      return new Unreadable('The request has too many fields.')
    case 'querystring.parse.rangeError':
      return new Unreadable('The input is nested too deeply.')
    case 'charset.unsupported':
      return new Unreadable('The charset is not supported. Send UTF-8.', 'UNSUPPORTED_MEDIA_TYPE')
    case 'encoding.unsupported':
      return new Unreadable('Send the body without a Content-Encoding.', 'UNSUPPORTED_MEDIA_TYPE')
    default:
      return undefined
  }
}
