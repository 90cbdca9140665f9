import { oneLine } from '../../common/wording.js'

/** Lines up rows in columns. Line breaks and terminal escapes in a cell become spaces. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const cleaned = rows.map((row) => row.map((cell) => oneLine(cell)))
  const widths: number[] = []
  for (const row of cleaned) {
    for (const [column, cell] of row.entries()) {
      widths[column] = Math.max(widths[column] ?? 0, cell.length)
    }
  }
  const lines = cleaned.map((row) => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)))
  return lines.map((cells) => `${cells.join('  ').trimEnd()}\n`).join('')
}
