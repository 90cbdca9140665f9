export type { AsyncApiDocument } from './asyncapi/to-asyncapi.js'
export { toAsyncApi } from './asyncapi/to-asyncapi.js'
export type {
  OpenApiComponents,
  OpenApiDocument,
  OpenApiMediaType,
  OpenApiOperation,
  OpenApiParameter,
  OpenApiPathItem,
  OpenApiResponse,
  OpenApiVersion,
} from './export/document/document.js'
export type { OpenApiOptions } from './export/to-openapi.js'
export { toOpenApi } from './export/to-openapi.js'
export { fromOpenApi } from './import/from-openapi.js'
export type { FromOpenApiOptions } from './import/read-contract.js'
export type { OpenApiWarning } from './normalize/document/problems.js'
