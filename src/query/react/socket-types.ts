import type {
  QueryKey,
  UseInfiniteQueryOptions,
  UseInfiniteQueryResult,
  UseQueryOptions,
  UseQueryResult,
} from '@tanstack/react-query'
import type { ReactNode } from 'react'
import type { Connection, MessageOrigin, Messages } from '../../contract/realtime/socket-types.js'
import type { Output, Schema } from '../../schema/schema.js'
import type { AnyCaller, OutputOf } from '../query-types.js'
import type { SocketStatus } from './shared-socket.js'
import type { Live } from './use-live.js'
import type { RoomsStatus } from './use-rooms.js'

/** The messages of the socket that a client function connects to. */
export type MessagesOf<F extends AnyCaller> = OutputOf<F> extends Connection<infer D> ? D : Messages

type Events<D extends Messages> = {
  [Name in keyof D['server']]: D['server'][Name] extends Schema
    ? Output<D['server'][Name]>
    : undefined
}

type Joining<D extends Messages> = Parameters<Connection<D>['join']>

type AfterFirst<List> = List extends [unknown, ...infer Rest] ? Rest : never

/** Props of `SocketProvider`. */
export type SocketProviderProps<Input> = {
  readonly children?: ReactNode
  /** While it is false, there is no connection. */
  readonly enabled?: boolean
  /** The current user. A socket authenticates when it connects, so a change reconnects. */
  readonly identity?: unknown
} & (undefined extends Input ? { readonly input?: Input } : { readonly input: Input })

/** A provider for one socket, and its hooks. */
export interface SocketHooks<D extends Messages = Messages, Input = unknown> {
  SocketProvider(props: SocketProviderProps<Input>): ReactNode
  useSocket(): SocketStatus<D>
  /** Calls the latest render's listener for each message of this name. */
  useSocketEvent<Name extends keyof D['server'] & string>(
    name: Name,
    listener: (data: Events<D>[Name], origin: MessageOrigin) => void,
  ): void
  /** Joins these rooms while mounted. The socket leaves a room when no component uses it. */
  useRooms(rooms: readonly Joining<D>[0][], ...meta: AfterFirst<Joining<D>>): RoomsStatus
  /** `useQuery`, kept current by the socket. */
  useLiveQuery<Reply, Failure, Data = Reply>(
    options: UseQueryOptions<Reply, Failure, Data>,
    live: NoInfer<Live<Events<D>, Reply, Data>>,
  ): UseQueryResult<Data, Failure>
  /** `useInfiniteQuery`, kept current by the socket. */
  useLiveInfiniteQuery<Page, Failure, Data, Param>(
    options: UseInfiniteQueryOptions<Page, Failure, Data, QueryKey, Param>,
    live: NoInfer<Live<Events<D>, Page, Data>>,
  ): UseInfiniteQueryResult<Data, Failure>
}
