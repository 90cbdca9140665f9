import type { ServerResponse } from 'node:http'
import { tooLarge } from '../../wire/unreadable.js'
import { NodeIncoming } from '../node/node-incoming.js'
import { type ParsedRequest, restoreBody, restoredType } from './parsed-body.js'

/** A Node request from a framework. Restores the body if the framework has already read it. */
export abstract class FrameworkIncoming extends NodeIncoming {
  /** Error message advice on how to stop this framework's parsers from reading the body. */
  protected abstract readonly parserRemedy: string
  readonly #parsed: ParsedRequest | undefined
  /** True once it is known that neither the contract nor a plugin has this path. */
  isUnrouted = false

  constructor(req: ParsedRequest, res: ServerResponse, target?: string) {
    super(req, res, target)
    this.#parsed = req.readableEnded ? req : undefined
  }

  unrouted(): void {
    this.isUnrouted = true
  }

  override header(name: string): string | undefined {
    const sent = super.header(name)
    if (!this.#parsed || sent === undefined) return sent
    // The parser has decompressed the body and, unless it kept the bytes, decoded it.
    if (name === 'content-encoding') return undefined
    return name === 'content-type' ? restoredType(this.#parsed, sent) : sent
  }

  override chunks(): AsyncGenerator<Uint8Array> {
    return this.#parsed ? this.#restoredChunks() : super.chunks()
  }

  override read(limit: number): Promise<Uint8Array> {
    return this.#parsed ? this.#readRestored(limit) : super.read(limit)
  }

  async *#restoredChunks(): AsyncGenerator<Uint8Array> {
    yield await this.#readRestored(Number.POSITIVE_INFINITY)
  }

  async #readRestored(limit: number): Promise<Uint8Array> {
    // Parsers turn an empty body into `{}`.
    if (!this.hasBody) return new Uint8Array()
    const bytes = restoreBody(this.#parsed as ParsedRequest, this.parserRemedy)
    if (bytes.length > limit) throw tooLarge(limit)
    return bytes
  }
}
