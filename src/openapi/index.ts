export type {
  OpenApiComponents,
  OpenApiDocument,
  OpenApiMediaType,
  OpenApiOperation,
  OpenApiParameter,
  OpenApiPathItem,
  OpenApiResponse,
  OpenApiVersion,
} from './export/document.js'
export type { OpenApiOptions } from './export/to-openapi.js'
export { toOpenApi } from './export/to-openapi.js'
