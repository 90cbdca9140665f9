import type { Result, SuccessBody } from '../contract/call-types.js'
import type { ItemStream, StreamEvent, StreamState } from '../contract/realtime/stream.js'
import { unwrap } from './unwrap.js'

/** Whether a listener's stream is connected. */
export type ListenerState = 'connecting' | StreamState

/** An event stream as callbacks. Each `on` returns a function that removes its listener. */
export interface Listener<Event extends StreamEvent = StreamEvent, Final = unknown> {
  readonly state: ListenerState
  /** The final value, or `undefined` after `close`. It rejects if the stream or a listener fails. */
  readonly final: Promise<Final | undefined>
  on<Name extends Event['event']>(
    event: Name,
    listener: (data: Named<Event, Name>['data'], event: Named<Event, Name>) => void,
  ): () => void
  onState(listener: (state: ListenerState) => void): () => void
  /** With such a listener, a failure is handled and `final` need not be awaited. */
  onError(listener: (error: unknown) => void): () => void
  close(): void
}

type Named<Event, Name> = Event extends StreamEvent
  ? Name extends Event['event']
    ? Event
    : never
  : never

type ListenerOf<Body> =
  Body extends ItemStream<infer Event extends StreamEvent, infer Final>
    ? Listener<Event, Final>
    : never

/** Reads the event stream of a call, such as `listen(client.issues.watch())`, into callbacks. */
export function listen<R extends Result>(call: R | PromiseLike<R>): ListenerOf<SuccessBody<R>> {
  const events = new Set<(event: StreamEvent) => void>()
  const states = new Set<(state: ListenerState) => void>()
  let state: ListenerState = 'connecting'
  let stream: ItemStream<StreamEvent> | undefined

  function setState(next: ListenerState): void {
    if (state === next || state === 'closed') return
    state = next
    for (const listener of states) listener(next)
  }

  async function run(): Promise<unknown> {
    stream = (await unwrap(call)) as ItemStream<StreamEvent>
    if (state === 'closed') return stream.close()
    setState('open')
    stream.onState(setState)
    for await (const event of stream) for (const listener of events) listener(event)
    return stream.final.catch(() => undefined)
  }

  const final = run().finally(() => setState('closed'))
  const listener: Listener = {
    final,
    get state() {
      return state
    },
    on: (name, listen) =>
      add(events, (event) => event.event === name && listen(event.data, event as never)),
    onState: (listen) => add(states, listen),
    onError(listen) {
      let wanted = true
      final.catch((error) => wanted && listen(error))
      return () => {
        wanted = false
      }
    },
    close() {
      stream?.close()
      setState('closed')
    },
  }
  return listener as ListenerOf<SuccessBody<R>>
}

function add<T>(listeners: Set<T>, listener: T): () => void {
  listeners.add(listener)
  return () => listeners.delete(listener)
}
