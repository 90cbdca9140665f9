import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

/** The browser's script. An app of any size would leave this to its own bundler. */
export async function bundle(): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('browser.ts', import.meta.url))],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  })
  return outputFiles[0]?.text ?? ''
}
