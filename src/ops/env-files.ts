import { readFileSync } from 'node:fs'
import { parse } from 'dotenv'
import { TenonError } from '../common/error.js'
import { fileText } from '../wire/file-text.js'

export type Environment = Record<string, string | undefined>

/** Loads env files into `env`. Existing variables are not overwritten, so the first file wins. */
export function applyEnvFiles(
  env: Environment = process.env,
  files: readonly (string | URL)[] = ['.env.local', '.env'],
): void {
  for (const file of files) {
    for (const [name, value] of Object.entries(parse(readText(file)))) env[name] ??= value
  }
}

function readText(file: string | URL): string {
  let bytes: Buffer
  try {
    bytes = readFileSync(file)
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    // A Python virtual environment is often a folder named `.env`.
    if (code === 'ENOENT' || code === 'EISDIR') return ''
    throw new TenonError('INVALID_ENV', `Cannot read ${file} (${code}). Check its permissions.`)
  }
  const text = fileText(bytes)
  if (text !== undefined) return text
  throw new TenonError('INVALID_ENV', `${file} is not UTF-8 text. Save it in that encoding.`)
}
