export type {
  Callback,
  Components,
  Content,
  Encoding,
  Example,
  Header,
  Info,
  LinkObject,
  MediaType,
  NormalizedDocument,
  Operation,
  Parameter,
  PathItem,
  Reference,
  RequestBody,
  ResponseObject,
  SecurityRequirement,
  SecuritySchemeObject,
  Serialization,
  ServerObject,
} from './document/model.js'
export { type ListedOperation, listOperations } from './document/operations.js'
export { DocumentError, type OpenApiWarning } from './document/problems.js'
export { resolveReference } from './document/resolve-reference.js'
export { type NormalizedOpenApi, normalizeDocument } from './normalize-document.js'
