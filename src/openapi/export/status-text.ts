const STATUS_TEXT: Record<string, string> = {
  200: 'OK',
  201: 'Created',
  202: 'Accepted',
  204: 'No content',
  206: 'Partial content',
  301: 'Moved permanently',
  302: 'Found',
  303: 'See other',
  304: 'Not modified',
  307: 'Temporary redirect',
  308: 'Permanent redirect',
  400: 'Bad request',
  401: 'Unauthenticated',
  403: 'Forbidden',
  404: 'Not found',
  406: 'Not acceptable',
  409: 'Conflict',
  410: 'Gone',
  412: 'Precondition failed',
  413: 'Payload too large',
  415: 'Unsupported media type',
  422: 'Unprocessable content',
  429: 'Too many requests',
  500: 'Internal server error',
  503: 'Service unavailable',
}

const CLASS_TEXT = ['Informational', 'Success', 'Redirection', 'Client error', 'Server error']

/** OpenAPI demands a description of every response. This is for those that have none. */
export function describeStatus(key: string): string {
  return STATUS_TEXT[key] ?? CLASS_TEXT[Number(key[0]) - 1] ?? 'Any other response'
}
