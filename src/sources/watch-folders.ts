import { type FSWatcher, readdirSync, watch } from 'node:fs'
import { join, resolve } from 'node:path'

const SOURCE_FILE = /\.([cm]?[jt]sx?|json|ya?ml)$/i
const SKIPPED_FOLDER = /^(\.|node_modules$)/
const MAX_FOLDERS = 500

/** The debounce delay: an editor saves a file in several steps. */
const DEBOUNCE_MS = 80

/** Whether a file may be part of a contract or of a description. */
export const isSourceFile = (path: string): boolean => SOURCE_FILE.test(path)

interface FolderWatch {
  /** Watches this folder and those that are below it now, unless they are watched already. */
  add(folder: string): void
  close(): void
}

/** Calls `onChange` once for each burst of changes to files whose full paths `isRelevant` accepts. */
export function watchFolders(
  isRelevant: (file: string) => boolean,
  onChange: () => void,
): FolderWatch {
  const watchers = new Map<string, FSWatcher>()
  let timer: NodeJS.Timeout | undefined

  function watchOne(folder: string): FSWatcher {
    const watcher = watch(folder, (_event, name) => {
      if (!isRelevant(join(folder, name ?? ''))) return
      clearTimeout(timer)
      timer = setTimeout(onChange, DEBOUNCE_MS)
    })
    return watcher.on('error', () => watchers.delete(folder))
  }

  return {
    add(top) {
      for (const folder of foldersFrom(resolve(top))) {
        if (!watchers.has(folder)) watchers.set(folder, watchOne(folder))
      }
    },
    close() {
      for (const watcher of watchers.values()) watcher.close()
      clearTimeout(timer)
    },
  }
}

/** A folder and those below it, the nearest first. */
function foldersFrom(top: string): string[] {
  const queue = [top]
  const readable: string[] = []
  for (const folder of queue) {
    try {
      const inner = readdirSync(folder, { withFileTypes: true })
        .filter((entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name))
        .map(({ name }) => join(folder, name))
      queue.push(...inner)
      if (readable.push(folder) === MAX_FOLDERS) break
    } catch {
      // A folder that cannot be read holds no part of a source.
    }
  }
  return readable
}
