import cluster, { type Worker } from 'node:cluster'
import { type FSWatcher, readdirSync, watch } from 'node:fs'
import { dirname, join, resolve } from 'node:path'

const SOURCE_FILE = /\.([cm]?[jt]sx?|json|ya?ml)$/i
const SKIPPED_FOLDER = /^(\.|node_modules$)/
const MAX_FOLDERS = 500

/** An editor saves a file in several steps. */
const SETTLE_MS = 80

export interface Watch {
  readonly source: string
  /** Hears whether a changed source could be served. */
  onReload(served: boolean): void
  readonly stop: Promise<void>
}

/** Whether this process was started by `serveAndWatch`. */
export const isWatched = (): boolean => cluster.isWorker

/** Whether this is the first process to serve, rather than one that takes over. */
export const isFirstToServe = (): boolean => (cluster.worker?.id ?? 1) === 1

/**
 * Runs this same command in a new process whenever the source's folder changes, since Node cannot
 * forget a module. They share one port, and the old one serves until the new one is ready. It gives
 * `false` if not even the first could start.
 */
export async function serveAndWatch({ source, onReload, stop }: Watch): Promise<boolean> {
  const watchers = new Map<string, FSWatcher>()
  let timer: NodeJS.Timeout | undefined
  let serving: Worker | undefined
  let queue = Promise.resolve()

  async function replace(): Promise<void> {
    for (const folder of foldersAround(source)) {
      if (!watchers.has(folder)) watchers.set(folder, watchFolder(folder))
    }
    const next = await startWorker()
    if (serving) onReload(next !== undefined)
    if (!next) return
    serving?.process.kill()
    serving = next
  }

  function watchFolder(folder: string): FSWatcher {
    const watcher = watch(folder, (_event, name) => {
      const file = join(folder, name ?? '')
      if (!SOURCE_FILE.test(file) && file !== resolve(source)) return
      clearTimeout(timer)
      timer = setTimeout(() => {
        queue = queue.then(replace)
      }, SETTLE_MS)
    })
    return watcher.on('error', () => watchers.delete(folder))
  }

  queue = replace()
  await queue
  if (serving) await stop
  for (const watcher of watchers.values()) watcher.close()
  clearTimeout(timer)
  await Promise.all(Object.values(cluster.workers ?? {}).map((worker) => worker && end(worker)))
  return serving !== undefined
}

function startWorker(): Promise<Worker | undefined> {
  const worker = cluster.fork()
  return new Promise((started) => {
    worker.once('listening', () => started(worker)).once('exit', () => started(undefined))
  })
}

function end(worker: Worker): Promise<unknown> {
  return new Promise((ended) =>
    worker.isDead() ? ended(0) : worker.once('exit', ended).process.kill(),
  )
}

/** The source's folder and those below it, the nearest first. */
function foldersAround(source: string): string[] {
  const queue = [dirname(resolve(source))]
  const readable: string[] = []
  for (const folder of queue) {
    try {
      const inner = readdirSync(folder, { withFileTypes: true })
        .filter((entry) => entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name))
        .map(({ name }) => join(folder, name))
      queue.push(...inner)
      if (readable.push(folder) === MAX_FOLDERS) break
    } catch {
      // A folder that cannot be read holds no part of the source.
    }
  }
  return readable
}
