import { randomInt, randomUUID } from 'node:crypto'
import * as fs from 'node:fs'
import { readdir, rm, unlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { IS_WORKERD } from '../../server/serverless.js'
import type { TemporaryFile } from '../../server/transport.js'
import { concatBytes } from '../../wire/bytes.js'
import { promptCollector } from './prompt-collector.js'

/** Other runtimes imitate `node:http`, but not how Node reads a file behind a Blob. */
export const HAS_TEMPORARY_FILES = !process.versions.bun && !process.versions.deno && !IS_WORKERD

interface Place {
  /** Open for as long as the file has no name, or is being written. */
  fd: number | undefined
  /** Set while the file has a name in the temporary folder. */
  path: string | undefined
}

const NAME = /^tenon-upload-(\d+)-[\da-f-]{36}$/

const existing = new Set<Place>()
const owners = new WeakMap<object, TemporaryFile>()

/** A handler may keep a File for as long as it likes, so only the collector knows when it is done. */
const unreachable = new FinalizationRegistry(remove)

let sweeping: Promise<void> | undefined

/**
 * Opens a file that only this user can read. On Linux it loses its name at once and is read by its
 * descriptor, so that not even a kill leaves it behind.
 */
export async function openTemporaryFile(canUnlink = hasProcFolder()): Promise<TemporaryFile> {
  const path = join(tmpdir(), `tenon-upload-${process.pid}-${randomUUID()}`)
  const fd = await promisify(fs.open)(path, 'wx+', 0o600)
  const place: Place = { fd, path }
  if (canUnlink) await unlink(path).then(() => Object.assign(place, { path: undefined }), ignore)
  if (place.path) {
    sweeping ??= cleanUpNamedFiles()
    await sweeping
  }
  return new DiskFile(place)
}

class DiskFile implements TemporaryFile {
  readonly #place: Place

  constructor(place: Place) {
    this.#place = place
    existing.add(place)
    unreachable.register(this, place)
  }

  async append(chunks: readonly Uint8Array[]): Promise<void> {
    // Unlike `write`, this goes on after a partial write, and so reports a full disk.
    await promisify(fs.writeFile)(this.#place.fd as number, concatBytes(chunks))
  }

  async finish(size: number): Promise<Blob> {
    const { fd, path } = this.#place
    // A descriptor's number is used again. Node reads a Blob only if its file's size and time are
    // unchanged, so a time of its own keeps a stale Blob from reading another caller's upload.
    const time = Math.floor(Date.now() / 1000) + randomInt(1e6) / 1e6
    await promisify(fs.futimes)(fd as number, time, time)
    if (path) close(this.#place)
    promptCollector(() => existing.size > 0)
    return (await fs.openAsBlob(path ?? `/proc/self/fd/${fd}`)).slice(0, size)
  }

  keepFor<B extends Blob>(blob: B): B {
    owners.set(blob, this)
    return Object.defineProperties(blob, KEEPING_METHODS)
  }

  remove(): void {
    remove(this.#place)
  }
}

/** A slice or a stream may outlive its Blob, and then it alone must keep the file. */
const KEEPING_METHODS: PropertyDescriptorMap = {
  slice: {
    writable: true,
    configurable: true,
    value(this: Blob, ...range: Parameters<Blob['slice']>): Blob {
      const slice = Blob.prototype.slice.apply(this, range)
      return owners.get(this)?.keepFor(slice) ?? slice
    },
  },
  stream: {
    writable: true,
    configurable: true,
    value(this: Blob): ReadableStream {
      const stream = Blob.prototype.stream.call(this)
      owners.set(stream, owners.get(this) as TemporaryFile)
      return stream
    },
  },
}

const ignore = (): void => {}

const hasProcFolder = (): boolean => process.platform === 'linux' && fs.existsSync('/proc/self/fd')

function close(place: Place): void {
  if (place.fd !== undefined) fs.close(place.fd, ignore)
  place.fd = undefined
}

function remove(place: Place): void {
  close(place)
  if (place.path) fs.rm(place.path, { force: true }, () => existing.delete(place))
  else existing.delete(place)
}

/** Removes this process's files when it exits, and now those of processes that were killed. */
async function cleanUpNamedFiles(): Promise<void> {
  process.once('exit', () => {
    for (const { path } of existing) {
      try {
        if (path) fs.rmSync(path, { force: true })
      } catch {
        // The next process removes it.
      }
    }
  })
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const pid = NAME.exec(name)?.[1]
    if (pid && !isRunning(Number(pid))) await rm(join(tmpdir(), name)).catch(ignore)
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return Object(error).code !== 'ESRCH'
  }
}
