import type { Readable } from 'node:stream'
import type { Incoming } from '../../server/transport.js'
import { appendChunk, concatBytes } from '../../wire/bytes.js'
import { tooLarge, truncatedBody } from '../../wire/unreadable.js'
import type { NodeHost, NodeRequest, NodeResponse } from './node-types.js'
import { hasClosed } from './send-stream.js'
import { HAS_TEMPORARY_FILES, openTemporaryFile } from './temporary-file.js'
import { isUpgradable } from './web-socket.js'

/** Adapts Node's request for the pipeline, without creating a web `Request` or `URL`. */
export class NodeIncoming implements Incoming {
  readonly method: string
  readonly path: string
  readonly query: string
  readonly #req: NodeRequest
  readonly #res: NodeResponse
  #signal: AbortSignal | undefined

  constructor(req: NodeRequest, res: NodeResponse, target = req.url ?? '/') {
    // A proxied request may have an absolute URL.
    const url = target.startsWith('/') ? target : target.replace(/^\w+:\/\/[^/?]*\/?/, '/')
    const mark = url.indexOf('?')
    this.method = req.method ?? 'GET'
    this.path = mark < 0 ? url : url.slice(0, mark)
    this.query = mark < 0 ? '' : url.slice(mark + 1)
    this.#req = req
    this.#res = res
  }

  get origin(): string {
    const scheme = 'encrypted' in this.#req.socket ? 'https' : 'http'
    const authority = this.header(':authority') ?? this.header('host') ?? ''
    // A malformed Host header could otherwise change the path of `request.url`.
    const usable = /^[\w.:[\]-]+$/.test(authority) && URL.canParse(`http://${authority}`)
    return `${scheme}://${usable ? authority : 'localhost'}`
  }

  get address(): string | undefined {
    return this.#req.socket.remoteAddress
  }

  get host(): NodeHost {
    return { req: this.#req, res: this.#res }
  }

  get signal(): AbortSignal {
    this.#signal ??= disconnectSignal(this.#res)
    return this.#signal
  }

  get upgradable(): boolean {
    return isUpgradable(this.#req)
  }

  get hasBody(): boolean {
    const length = this.header('content-length')
    if (length !== undefined) return length !== '0'
    const req = this.#req
    return 'stream' in req ? !req.stream.endAfterHeaders : 'transfer-encoding' in req.headers
  }

  get isRead(): boolean {
    return this.#req.readableEnded
  }

  get temporaryFile(): Incoming['temporaryFile'] {
    if (!HAS_TEMPORARY_FILES) return undefined
    return async () => {
      const file = await openTemporaryFile()
      // The reply may be a Blob made from the upload, which does not keep the file by itself.
      this.#res.once('close', () => file)
      return file
    }
  }

  header(name: string): string | undefined {
    const value = this.#req.headers[name]
    if (typeof value === 'string') return value
    // `headers` has a prototype, so a name such as `constructor` finds a function.
    return Array.isArray(value) ? value.join(', ') : undefined
  }

  headers(): [string, string][] {
    const names = Object.keys(this.#req.headers).filter((name) => !name.startsWith(':'))
    return names.map((name) => [name, this.header(name) ?? ''])
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    try {
      // Left open when the reader stops early, so that the error response can still be sent.
      yield* (this.#req as Readable).iterator({ destroyOnReturn: false })
    } catch {
      throw truncatedBody()
    }
    if (this.#req.aborted) throw truncatedBody()
  }

  read(limit: number): Promise<Uint8Array> {
    const req = this.#req
    return new Promise((resolve, reject) => {
      if (req.destroyed || req.aborted) return reject(truncatedBody())
      const stream = req as Readable
      const chunks: Uint8Array[] = []
      let size = 0
      // An idle connection retains its last request, so leftover listeners would retain the body.
      const stop = (fault?: Error): void => {
        stream.off('data', onData).off('end', onEnd).off('close', onEnd)
        if (fault) reject(fault)
        else resolve(concatBytes(chunks))
      }
      const onData = (chunk: Uint8Array): void => {
        size += chunk.length
        if (size > limit) stop(tooLarge(limit))
        else appendChunk(chunks, chunk)
      }
      const onEnd = (): void =>
        stop(stream.readableEnded && !req.aborted ? undefined : truncatedBody())
      stream.on('data', onData).on('end', onEnd).on('close', onEnd)
    })
  }
}

/** Aborts if the response closes before it is complete, and at no other time. */
function disconnectSignal(res: NodeResponse): AbortSignal {
  const controller = new AbortController()
  const onClose = (): void => {
    if (!res.writableEnded || ('stream' in res && res.stream.aborted)) controller.abort()
  }
  if (hasClosed(res)) onClose()
  else res.once('close', onClose)
  return controller.signal
}
