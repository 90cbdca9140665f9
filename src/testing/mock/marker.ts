/**
 * Set on every reply of a mock, to say where it came from: `example`, `generated`, `override`, or
 * `pipeline` if no handler ran, as when the request was rejected.
 */
export const MOCK_HEADER = 'tenon-mock'
