import { createParser } from 'eventsource-parser'
import { itemMedia, type StreamDescription } from '../../contract/body.js'
import type { Result } from '../../contract/call-types.js'
import type { StreamEvent } from '../../contract/stream.js'
import { ApiError } from '../api-error.js'
import type { Call } from '../call.js'
import { sleep } from '../sleep.js'
import { END_EVENT, ERROR_EVENT, type Frame, idToHeader, MARK_EVENT } from './frames.js'
import { chunksOf, type StreamControl } from './item-stream.js'
import { isSentinel, readItem, streamDropped, streamFailure } from './read-item.js'

const MAX_DELAY_MS = 10_000

/** A connection that lasted this long was a success, even if it had nothing to tell. */
const STEADY_MS = 5000

/** A connection is dead once this many heartbeats in a row have not come. */
const MISSED_HEARTBEATS = 3

/** Reads the events of one call, over as many connections as it takes. */
export class EventReader {
  readonly #stream: StreamDescription
  readonly #call: Call
  readonly #control: StreamControl
  #lastId: string | undefined
  #retryMs: number | undefined
  #failures = 0

  constructor(stream: StreamDescription, call: Call, control: StreamControl) {
    this.#stream = stream
    this.#call = call
    this.#control = control
  }

  async *events(first: Response): AsyncGenerator<StreamEvent, unknown> {
    const { route } = this.#call
    for (let response: Response | undefined = first; response; ) {
      const opened = Date.now()
      try {
        return yield* this.#read(response)
      } catch (error) {
        if (Date.now() - opened > STEADY_MS) this.#failures = 0
        response = await this.#reconnect(streamDropped(route, error))
      }
    }
    return undefined
  }

  async *#read(response: Response): AsyncGenerator<StreamEvent, unknown> {
    const { route } = this.#call
    const { foreign, final, heartbeatMs = 0 } = this.#stream
    const frames: Frame[] = []
    const decoder = new TextDecoder()
    const parser = createParser({
      onEvent: (frame) => frames.push(frame),
      onRetry: (ms) => {
        this.#retryMs = ms
      },
    })
    const silenceMs = foreign ? undefined : MISSED_HEARTBEATS * heartbeatMs
    for await (const chunk of chunksOf(response, this.#control.signal, silenceMs)) {
      parser.feed(decoder.decode(chunk, { stream: true }))
      for (const { event = 'message', data, id } of frames.splice(0)) {
        if (event === END_EVENT) return final && readItem(route, { schema: final }, data)
        if (event === ERROR_EVENT) throw streamFailure(route, data)
        this.#lastId = id ?? this.#lastId
        this.#failures = 0
        if (event === MARK_EVENT) continue
        // A newer server may have events that this contract does not know yet.
        const media = itemMedia(this.#stream, event)
        if (foreign && isSentinel(media, data)) return undefined
        if (media) yield { event, data: readItem(route, media, data), ...(id && { id }) }
      }
    }
    if (foreign) return undefined
    throw streamDropped(route)
  }

  /** The next connection, or `undefined` if the server says that there is nothing more. */
  async #reconnect(drop: ApiError): Promise<Response | undefined> {
    const { route, input, again } = this.#call
    const { signal, setState } = this.#control
    const { attempts = 10, delayMs = this.#retryMs ?? 250 } = input.reconnect ?? {}
    if (drop.kind !== 'network' || route.method !== 'GET' || !again || signal.aborted) throw drop

    let error: unknown = drop
    while (this.#failures < attempts) {
      setState('reconnecting')
      const backoff = Math.min(delayMs * 2 ** this.#failures++, Math.max(delayMs, MAX_DELAY_MS))
      await sleep(backoff * (1 + Math.random() / 2), signal)
      const headers = this.#lastId ? { 'last-event-id': idToHeader(this.#lastId) } : {}
      const result: Partial<Result> = await again({ headers, signal, resuming: true }).catch(
        (thrown) => {
          error = thrown
          return { status: Object(thrown).status }
        },
      )
      if (result.body instanceof Response) {
        setState('open')
        return result.body
      }
      if (result.status === 204) return undefined
      if (result.headers) error = new ApiError('response', `${route.name} was not resumed.`, result)
      if (!isPassing(result.status)) break
    }
    throw error
  }
}

const isPassing = (status: number | undefined): boolean =>
  status === undefined || status === 408 || status === 429 || status >= 500
