/** On every reply of a mock, it says where the reply came from. */
export const MOCK_HEADER = 'tenon-mock'

/** `pipeline` is for a reply that no handler gave, such as a refusal of the request. */
export type ReplySource = 'example' | 'generated' | 'override' | 'pipeline'
