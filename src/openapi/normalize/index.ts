export type {
  Content,
  Header,
  MediaType,
  NormalizedDocument,
  Operation,
  Parameter,
  Reference,
  RequestBody,
  ResponseObject,
  Serialization,
  ServerObject,
} from './document/model.js'
export { type ListedOperation, listOperations } from './document/operations.js'
export { DocumentError, type OpenApiWarning } from './document/problems.js'
export { resolveReference } from './document/resolve-reference.js'
export { type NormalizedOpenApi, normalizeDocument } from './normalize-document.js'
