import { createRequire } from 'node:module'
import { join } from 'node:path'
import type * as Esbuild from 'esbuild'
import { explainMissingPeer } from '../../common/optional-peer.js'
import { rewriteAssetUrls } from './assets.js'
import { BuildError, type Diagnostic } from './diagnostic.js'
import type { Layout } from './layout.js'
import { unsavedFiles } from './unsaved.js'

interface BundleOptions {
  readonly entry: string
  readonly outfile: string
  readonly sourcemap: boolean | 'inline'
  /** Marks every package as external, not only the production dependencies. */
  readonly isLocal?: boolean
  /** Returns the URL, relative to the bundle, of a file or folder that the code refers to. */
  moveTo(path: string): string | undefined
}

interface Bundle {
  /** The code, and then any source map, by absolute path. */
  readonly files: readonly Esbuild.OutputFile[]
  readonly warnings: readonly Diagnostic[]
}

/** A CommonJS package that is bundled may still call `require`. */
const BANNER =
  "import { createRequire as __requireFrom } from 'node:module'; globalThis.require ??= __requireFrom(import.meta.url);"

/** The project's own esbuild. */
export function loadEsbuild(root: string): typeof Esbuild {
  try {
    return createRequire(join(root, 'package.json'))('esbuild')
  } catch (error) {
    throw explainMissingPeer(error, { install: '-D esbuild', feature: 'Bundling' })
  }
}

/** Bundles one entry for Node, in memory. Throws `BuildError` if the code has errors. */
export async function bundle(
  { root, dependencies, unsaved }: Layout,
  options: BundleOptions,
): Promise<Bundle> {
  const { entry, outfile, sourcemap, isLocal, moveTo } = options
  const esbuild = loadEsbuild(root)
  try {
    const { outputFiles, warnings } = await esbuild.build({
      absWorkingDir: root,
      entryPoints: [entry],
      outfile,
      sourcemap,
      bundle: true,
      write: false,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      logLevel: 'silent',
      packages: isLocal ? 'external' : 'bundle',
      // Tenon loads its optional peers from wherever it is installed.
      external: ['tenonkit', ...dependencies],
      banner: { js: BANNER },
      plugins: [...(unsaved ? [unsavedFiles(unsaved)] : []), rewriteAssetUrls(root, moveTo)],
    })
    return { files: outputFiles, warnings: warnings.map((one) => toDiagnostic('warning', one)) }
  } catch (error) {
    const { errors } = error as Partial<Esbuild.BuildFailure>
    throw errors ? new BuildError(errors.map((one) => toDiagnostic('error', one))) : error
  }
}

function toDiagnostic(level: Diagnostic['level'], { text, location }: Esbuild.Message): Diagnostic {
  if (!location) return { level, message: text }
  const { file, line, column } = location
  return { level, message: text, file, line, column: column + 1 }
}
