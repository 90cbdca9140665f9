import type { CursorPage } from 'tenonkit'
import { refuse } from 'tenonkit/server'
import { Serial } from './fields.js'

// Issues and comments are paged by their number, so a new one never shifts a page.

/** Makes a page of up to `limit + 1` rows. The one too many only shows that there are more. */
export function toPage<Row extends { number: number }>(
  rows: Row[],
  limit: number,
): CursorPage<Row> {
  const items = rows.slice(0, limit)
  return { items, nextCursor: rows.length > limit ? String(items.at(-1)?.number) : null }
}

export function readCursor(cursor: string): number {
  const { data: number } = Serial.safeParse(Number(cursor))
  if (number) return number
  const message = 'Pass the nextCursor of the previous page'
  throw refuse('VALIDATION_FAILED', { issues: [{ in: 'query', path: ['cursor'], message }] })
}
