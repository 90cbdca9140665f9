import { randomUUID } from 'node:crypto'
import { chmodSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { TenonError } from '../../common/error.js'

export interface Replacement {
  /** As the user gave it. */
  readonly path: string
  readonly target: string
  readonly text: string | Buffer
  /** The permissions of a new file. */
  readonly mode?: number | undefined
  readonly previous?: { readonly bytes: Uint8Array; readonly mode: number }
}

/**
 * Writes every file beside its target, then renames each into place, so that a reader never sees
 * half a file. If a step fails, the steps before it are undone.
 */
export function replaceAll(files: readonly Replacement[]): void {
  const undo: (() => void)[] = []

  function step<T>(file: Replacement, work: () => T): T {
    try {
      return work()
    } catch (error) {
      for (const revert of undo.reverse()) revert()
      throw writeFailure(file.path, error)
    }
  }

  function stage({ target, text, mode, previous }: Replacement): string {
    const created = mkdirSync(dirname(target), { recursive: true })
    if (created) undo.push(() => rmSync(created, { recursive: true, force: true }))
    const staged = join(dirname(target), `.tenon-${randomUUID()}.tmp`)
    undo.push(() => rmSync(staged, { force: true }))
    writeFileSync(staged, text, { flag: 'wx', flush: true, mode })
    if (previous) chmodSync(staged, previous.mode)
    return staged
  }

  const ready = files.map((file) => ({ file, staged: step(file, () => stage(file)) }))
  for (const { file, staged } of ready) {
    const { target, previous } = file
    step(file, () => renameSync(staged, target))
    undo.push(() =>
      previous ? writeFileSync(target, previous.bytes) : rmSync(target, { force: true }),
    )
  }
}

export function writeFailure(path: string, cause: unknown): TenonError {
  // Node's message is "EACCES: permission denied, open '…'", naming a staged file the user never saw.
  const reason = (cause as Error).message.replace(/^E[A-Z]+: (.*?), \w+( '.*)?$/, '$1')
  const message = `Cannot write ${path}: ${reason}. Nothing was written. Check the path and its permissions.`
  return new TenonError('WRITE_FAILED', message, { cause })
}
