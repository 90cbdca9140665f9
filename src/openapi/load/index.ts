export { FileError, type FileLocation } from './file-error.js'
export type { FileWarning, LoadOptions } from './files.js'
export { DEFAULT_LOAD_LIMITS, type LoadLimits } from './limits.js'
export { type LoadedFile, type LoadedOpenApi, loadDataFile, loadOpenApi } from './load-openapi.js'
