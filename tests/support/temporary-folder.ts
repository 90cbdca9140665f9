import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { afterAll, onTestFinished } from 'vitest'

/** A folder that holds these files, and is removed when the current test ends. */
export function temporaryFolder(files: Record<string, string> = {}): string {
  const folder = folderUntil(onTestFinished)
  writeFiles(folder, files)
  return folder
}

/** A folder for a whole test file. */
export const useTemporaryFolder = (): string => folderUntil(afterAll)

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), text)
  }
}

function folderUntil(atEnd: (remove: () => void) => void): string {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-'))
  atEnd(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}
