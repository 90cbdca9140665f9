import { readFileSync } from 'node:fs'
import { parseEnv } from 'node:util'
import { TenonError } from '../contract/error.js'

export type Environment = Record<string, string | undefined>

/** Adds the variables of files to an environment. What is set already stays, so the first wins. */
export function applyEnvFiles(
  env: Environment = process.env,
  files: readonly (string | URL)[] = ['.env.local', '.env'],
): void {
  for (const file of files) {
    const variables = parseEnv(readText(file)) as Environment
    for (const [name, value] of Object.entries(variables)) env[name] ??= value
  }
}

function readText(file: string | URL): string {
  let bytes: Buffer
  try {
    bytes = readFileSync(file)
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    // Python keeps a folder under the name `.env`.
    if (code === 'ENOENT' || code === 'EISDIR') return ''
    throw new TenonError('INVALID_ENV', `Cannot read ${file} (${code}). Check its permissions.`)
  }
  // PowerShell's `>` writes UTF-16.
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8'
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, '\n')
}
