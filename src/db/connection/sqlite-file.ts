import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type Libsql from 'libsql'
import { TenonError, unavailable } from '../../common/error.js'
import { importPeer } from '../../common/optional-peer.js'
import { commitMark, isBusy, tryWrite } from './sqlite-check.js'

export type Handle = Libsql.Database
export type Prepared = ReturnType<Handle['prepare']>

const LOCK_TIMEOUT_MS = 15_000
const CHECK_RETRY_MS = 20

/** A SQLite database with one write connection behind a mutex, and a reader that never waits. */
export class SqliteFile {
  readonly writer: Handle
  /** Undefined for an in-memory database. */
  readonly reader: Handle | undefined
  /** Statements of the writer that are kept for their next run, by their text. */
  readonly prepared: Map<string, Prepared> = new Map()
  readonly #waiting = new Set<() => void>()
  #locked = false
  #closing: Promise<void> | undefined
  #checking: Promise<void> | undefined
  /** Runs between two holders of the lock. */
  #onRelease: (() => void) | undefined

  private constructor(writer: Handle, reader: Handle | undefined) {
    this.writer = writer
    this.reader = reader
  }

  static async open(path: string): Promise<SqliteFile> {
    const { default: Database } = await importPeer(() => import('libsql'), {
      install: 'libsql@0.5',
      feature: 'SQLite',
    })
    if (path === ':memory:') return new SqliteFile(new Database(path), undefined)
    try {
      await mkdir(dirname(path), { recursive: true })
      const writer = new Database(path)
      await execWhenFree(writer, 'pragma journal_mode = wal')
      return new SqliteFile(writer, new Database(path, { timeout: 1000 }))
    } catch (cause) {
      const message = `Cannot open the SQLite file ${path}: ${(cause as Error).message}. Check DATABASE_URL.`
      throw new TenonError('CANNOT_CONNECT', message, { cause })
    }
  }

  async lock(): Promise<void> {
    if (!this.#locked) {
      this.#locked = true
      return
    }
    await new Promise<void>((resolve, reject) => {
      const onUnlocked = (): void => {
        clearTimeout(timer)
        resolve()
      }
      const timer = setTimeout(() => {
        this.#waiting.delete(onUnlocked)
        reject(stillLocked())
      }, LOCK_TIMEOUT_MS)
      this.#waiting.add(onUnlocked)
    })
  }

  release(): void {
    this.#onRelease?.()
    const [next] = this.#waiting
    this.#locked = next !== undefined && this.#waiting.delete(next)
    next?.()
  }

  /**
   * Rejects if a write would fail. It does not join the queue of writers, so it waits for one
   * transaction at most, however busy the file is.
   */
  checkWrites(): Promise<void> {
    this.#checking ??= this.#check().finally(() => {
      this.#checking = this.#onRelease = undefined
    })
    return this.#checking
  }

  async #check(): Promise<void> {
    const deadline = Date.now() + LOCK_TIMEOUT_MS
    let outcome: { readonly error?: unknown } | undefined
    const attempt = (): void => {
      try {
        if (!outcome && !this.#closing) tryWrite(this.writer)
        outcome ??= {}
      } catch (error) {
        if (!isBusy(error)) outcome = { error }
      }
    }
    this.#onRelease = attempt
    for (let first: unknown; ; await sleep(CHECK_RETRY_MS)) {
      if (this.#closing) throw unavailable('The database has been closed.')
      if (!this.#locked) attempt()
      if (outcome?.error) throw cannotWrite(outcome.error)
      if (outcome) return
      // Another process may take the lock again at once. If it commits, the lock is not stuck.
      const mark = this.reader && commitMark(this.reader)
      first ??= mark
      if (mark !== first) return
      if (Date.now() > deadline) throw stillLocked()
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.lock().then(
      () => {
        this.prepared.clear()
        this.reader?.close()
        this.writer.close()
      },
      (error) => {
        // The file is still open, so closing it can be tried again.
        this.#closing = undefined
        throw error
      },
    )
    return this.#closing
  }
}

/** Retries while another process is writing. SQLite's busy timeout would block the event loop. */
export async function execWhenFree(handle: Handle, statement: string): Promise<void> {
  const deadline = Date.now() + LOCK_TIMEOUT_MS
  for (;;) {
    try {
      handle.exec(statement)
      return
    } catch (error) {
      if (!isBusy(error)) throw error
      if (Date.now() > deadline) throw stillLocked(error)
      await sleep(1 + Math.random() * 10)
    }
  }
}

function cannotWrite(cause: unknown): TenonError {
  const message = `SQLite cannot write: ${(cause as Error).message}. Check the file's permissions and the free space on its disk.`
  return unavailable(message, { cause })
}

function stillLocked(cause?: unknown): TenonError {
  return unavailable(
    'SQLite has one writer at a time, and a transaction has not ended. Inside a transaction, write through it and not through the outer database.',
    { cause },
  )
}
