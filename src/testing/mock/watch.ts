import cluster, { type Worker } from 'node:cluster'
import { dirname, resolve } from 'node:path'
import { isSourceFile, watchFolders } from '../../sources/watch-folders.js'

interface Watch {
  readonly source: string
  /** Called after each change, with whether the new source could be served. */
  onReload(served: boolean): void
  readonly stop: Promise<void>
}

/** Whether this process was started by `serveAndWatch`. */
export const isWatched = (): boolean => cluster.isWorker

/** Whether this is the first process to serve, rather than one that takes over. */
export const isFirstToServe = (): boolean => (cluster.worker?.id ?? 1) === 1

/**
 * Runs this same command in a new process whenever the source's folder changes, since Node cannot
 * forget a module. They share one port, and the old one serves until the new one is ready. Returns
 * `false` if the first process fails to start.
 */
export async function serveAndWatch({ source, onReload, stop }: Watch): Promise<boolean> {
  let serving: Worker | undefined
  let queue = Promise.resolve()
  const folders = watchFolders(
    (file) => isSourceFile(file) || file === resolve(source),
    () => {
      queue = queue.then(replace)
    },
  )

  async function replace(): Promise<void> {
    folders.add(dirname(source))
    const next = await startWorker()
    if (serving) onReload(next !== undefined)
    if (!next) return
    serving?.process.kill()
    serving = next
  }

  queue = replace()
  await queue
  if (serving) await stop
  folders.close()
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
