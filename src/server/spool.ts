import type { PartStore } from '../wire/body/read-multipart.js'
import { appendChunk } from '../wire/bytes.js'
import type { HeldBody } from './held-body.js'
import type { Incoming, TemporaryFile } from './transport.js'

/** An upload up to this size stays in memory, unless the budget is running out. */
const IN_MEMORY_BYTES = 8 * 2 ** 20

/** Chunks are gathered up to this size for one write, or for one Blob. */
const BATCH_BYTES = 65_536

/**
 * Collects an upload: in a temporary file if it is large and the host has a disk, and otherwise in
 * memory, within the budget. If the disk fails, what was written stays there and the rest does not.
 */
export class Spool implements PartStore {
  size = 0
  readonly #held: HeldBody
  readonly #incoming: Incoming
  #canWrite: boolean
  #file: TemporaryFile | undefined
  #written = 0
  /** What follows the written bytes: first these, then `#chunks`. */
  readonly #blobs: Blob[] = []
  readonly #chunks: Uint8Array[] = []
  #buffered = 0
  /** How much of `#buffered` the budget knows of. */
  #counted = 0
  #whole = new Blob([])

  constructor(held: HeldBody, incoming: Incoming) {
    this.#held = held
    this.#incoming = incoming
    this.#canWrite = incoming.temporaryFile !== undefined
  }

  /** Collects all of a body. */
  static async of(
    body: AsyncIterable<Uint8Array>,
    held: HeldBody,
    incoming: Incoming,
  ): Promise<Spool> {
    const spool = new Spool(held, incoming)
    for await (const chunk of body) await spool.append(chunk)
    await spool.finish()
    return spool
  }

  /** Counts bytes that are kept in memory beside the spool. */
  reserve(bytes: number): Promise<void> | undefined {
    return this.#held.add(bytes)
  }

  async append(chunk: Uint8Array): Promise<void> {
    appendChunk(this.#chunks, chunk)
    this.size += chunk.length
    this.#buffered += chunk.length
    if (this.#buffered - this.#counted < BATCH_BYTES) return
    const isSmall = this.size <= IN_MEMORY_BYTES && this.#held.budget?.isAmple !== false
    if (this.#canWrite && (this.#file || !isSmall) && (await this.#write())) return
    await this.#count()
    // A Blob copies its chunks, so making one of the whole would take twice the memory.
    if (!this.#canWrite) this.#blobs.push(new Blob(this.#takeChunks() as BlobPart[]))
  }

  /** Call it after the last `append`, and before `blob`, `file` or `chunks`. */
  async finish(): Promise<void> {
    if (this.#file && this.#canWrite) await this.#write()
    await this.#count()
    const start = this.#file ? [await this.#file.finish(this.#written)] : []
    this.#whole = new Blob([
      ...start,
      ...this.#blobs.splice(0),
      ...this.#takeChunks(),
    ] as BlobPart[])
  }

  blob(type: string): Blob {
    return this.#keep(new Blob([this.#whole], { type }))
  }

  file([start, end]: readonly [number, number], name: string, type: string): File {
    return this.#keep(new File([this.#whole.slice(start, end)], name, { type }))
  }

  /** Reads the bytes once, and then discards them. */
  async *chunks(): AsyncGenerator<Uint8Array> {
    const reader = this.#whole.stream().getReader()
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value
    } finally {
      reader.cancel().catch(() => {})
      this.#file?.remove()
    }
  }

  #keep<B extends Blob>(blob: B): B {
    return this.#file?.keepFor(blob) ?? blob
  }

  #count(): Promise<void> | undefined {
    const bytes = this.#buffered - this.#counted
    this.#counted = this.#buffered
    return this.#held.add(bytes)
  }

  #takeChunks(): Uint8Array[] {
    this.#buffered = this.#counted = 0
    return this.#chunks.splice(0)
  }

  async #write(): Promise<boolean> {
    try {
      if (!this.#file) {
        this.#file = (await this.#incoming.temporaryFile?.()) as TemporaryFile
        this.#held.files.push(this.#file)
      }
      await this.#file.append(this.#chunks)
    } catch (error) {
      this.#canWrite = false
      const message =
        'An upload could not be written to a temporary file, so it is kept in memory. Point TMPDIR at a writable disk with room.'
      this.#held.budget?.warn(error, message)
      return false
    }
    this.#written += this.#buffered
    const room = this.#held.add(-this.#counted)
    this.#takeChunks()
    await room
    return true
  }
}
