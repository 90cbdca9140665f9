import type { Diagnostic } from './diagnostic.js'
import { findTool, startNode, waitForExit } from './project-tool.js'

/** A message continues on the indented lines below it. */
const REPORTED = /^(?:(.+?)\((\d+),(\d+)\): )?error (TS\d+): (.*(?:\n .*)*)/gm

/** Runs the project's own `tsc`, and returns its errors. */
export async function checkTypes(root: string, signal?: AbortSignal): Promise<Diagnostic[]> {
  const args = [findTool(root, 'tsc'), '--project', '.', '--noEmit', '--pretty', 'false']
  const { ok, output } = await waitForExit(startNode(args, { cwd: root, signal }))
  const found = Array.from(
    output.replaceAll('\r', '').matchAll(REPORTED),
    ([, file, line, column, code, message]): Diagnostic => ({
      level: 'error',
      message: `${message} (${code})`,
      ...(file && { file, line: Number(line), column: Number(column) }),
    }),
  )
  if (ok || found.length > 0) return found
  return [{ level: 'error', message: `The compiler failed. ${output}` }]
}
