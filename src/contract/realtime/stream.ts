/** One server-sent event. A client that reconnects sends the last `id` that it saw. */
export interface StreamEvent<Name = string, Data = unknown> {
  readonly event: Name
  readonly data: Data
  readonly id?: string
}

/** Yield this instead of an event to advance the client's last event id without delivering data. */
export interface StreamMark {
  readonly event: 'tenon.mark'
  readonly id: string
}

/** What a handler returns for a stream with a final value: an async generator that returns it. */
export interface Producer<Item, Final> {
  [Symbol.asyncIterator](): AsyncIterator<Item, Final>
}

/** Whether a stream or a socket is connected. */
export type StreamState = 'open' | 'reconnecting' | 'closed'

/** A stream as its reader gets it. It can be read once, and leaving the loop closes it. */
export interface ItemStream<Item = unknown, Final = unknown> extends AsyncIterable<Item> {
  /** Settles when the loop has read to the end. It rejects if the stream fails or is closed first. */
  readonly final: Promise<Final>
  readonly state: StreamState
  /** Calls a listener on each change of `state`. Returns a function that removes it. */
  onState(listener: (state: StreamState) => void): () => void
  /** Disconnects. A loop over the stream ends without an error. */
  close(): void
}

/** How a dropped `GET` event stream is resumed. */
export interface ReconnectOptions {
  /** Failures in a row before the loop throws. Defaults to 10. With 0, any drop is an error. */
  readonly attempts?: number
  /** The first wait. It doubles up to 10 seconds. Defaults to the server's `retry`, or 250. */
  readonly delayMs?: number
}
