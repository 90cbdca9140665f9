import { readFileSync, statSync } from 'node:fs'
import { fileText } from '../../wire/file-text.js'

/** A blueprint is short. A larger file is not read a second time to find out. */
const MAX_BYTES = 1_000_000

const hasKey = (text: string, key: string): boolean =>
  new RegExp(`(^|[{,])\\s*["']?${key}["']?\\s*:`, 'm').test(text)

/** Whether a JSON or YAML file has `modules`, and does not say that it is OpenAPI. */
export function isBlueprint(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isFile() || stats.size > MAX_BYTES) return false
  try {
    const text = fileText(readFileSync(path)) ?? ''
    return hasKey(text, 'modules') && !hasKey(text, '(openapi|swagger|overlay|paths)')
  } catch {
    // The OpenAPI loader reports an unreadable file.
    return false
  }
}
