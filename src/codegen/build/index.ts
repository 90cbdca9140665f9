export type { BuildOptions, BuildResult } from './build.js'
export { build } from './build.js'
export type { Diagnostic } from './diagnostic.js'
