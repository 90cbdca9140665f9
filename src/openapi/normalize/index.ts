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
} from './model.js'
export { type NormalizedOpenApi, normalizeDocument } from './normalize-document.js'
export { type ListedOperation, listOperations } from './operations.js'
export { DocumentError, type OpenApiWarning } from './problems.js'
export { resolveReference } from './resolve-reference.js'
