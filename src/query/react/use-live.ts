import { hashKey, type QueryKey, useQueryClient } from '@tanstack/react-query'
import { useEffect, useRef } from 'react'
import { checkOptionNames } from '../../common/error.js'
import type { MessageOrigin } from '../../contract/realtime/socket-types.js'
import { applyPatches, refresh } from '../refresh.js'
import { useLatest } from './latest.js'
import type { SharedSocket } from './shared-socket.js'
import { useHeldRooms } from './use-rooms.js'

/** How a query follows a socket. `Events` is the data of each message, by name. */
export interface Live<Events, Reply, Data> {
  /** The rooms to be in once there is data. Without it, no message is left out for its room. */
  readonly rooms?: (data: Data) => readonly string[]
  /** How a message changes the reply, or each page of an infinite query. */
  readonly on?: {
    readonly [Name in keyof Events]?: (
      reply: Reply,
      message: Events[Name],
      pageIndex: number,
    ) => Reply | undefined
  }
  /** The messages after which only the server knows the answer. */
  readonly refetchOn?: {
    readonly [Name in keyof Events]?: boolean | ((message: Events[Name]) => boolean)
  }
  /** Fetches what changed between the first fetch and the join. Defaults to true. */
  readonly refetchOnJoin?: boolean
  /** Told when the server does not admit it to a room, so that the data is not live. */
  readonly onRefused?: (error: Error) => void
}

type AnyLive = Live<Record<string, unknown>, unknown, unknown>

/** The queries that each message has patched, since two components may follow one query. */
const patched = new WeakMap<MessageOrigin, Set<string>>()

/** Keeps one query current from a socket's messages. */
export function useLive(
  socket: SharedSocket,
  { queryKey, data }: { queryKey: QueryKey; data: unknown },
  live: AnyLive,
): void {
  checkOptionNames('A live query', live, ['rooms', 'on', 'refetchOn', 'refetchOnJoin', 'onRefused'])
  const client = useQueryClient()
  const rooms = live.rooms && (data === undefined ? [] : live.rooms(data))
  const { joined, error } = useHeldRooms(socket, rooms ?? [])
  const refetch = (): void =>
    void refresh(client, client.getQueryCache().findAll({ queryKey, exact: true }))
  const isFetching = (): boolean => client.isFetching({ queryKey, exact: true }) > 0
  const concerns = (room?: string): boolean => room === undefined || (rooms?.includes(room) ?? true)

  function receive(name: string, message: unknown, origin: MessageOrigin): void {
    if (!concerns(origin.room)) return
    const change = live.on?.[name]
    const done = patched.get(origin) ?? new Set()
    if (change && !done.has(hashKey(queryKey))) {
      patched.set(origin, done.add(hashKey(queryKey)))
      applyPatches(client, {
        queryKey,
        exact: true,
        change: (reply, at) => change(reply, message, at),
      })
    }
    const asks = live.refetchOn?.[name]
    if (typeof asks === 'function' ? asks(message) : asks) refetch()
  }

  const latest = useLatest({ receive, refetch, isFetching, concerns, live })
  const names = JSON.stringify(Object.keys({ ...live.on, ...live.refetchOn }))
  useEffect(() => {
    const stops = (JSON.parse(names) as string[]).map((name) =>
      socket.on(name, (message, origin) => latest.current.receive(name, message, origin)),
    )
    stops.push(socket.onGap((room) => latest.current.concerns(room) && latest.current.refetch()))
    return () => {
      for (const stop of stops) stop()
    }
  }, [socket, names, latest])

  // Data that was fetched or cached before this component listened may have missed messages.
  const hash = hashKey(queryKey)
  const heard = useRef({ hash, joined: [] as readonly string[] })
  useEffect(() => {
    const before = heard.current
    heard.current = { hash, joined }
    const { refetch, live, isFetching } = latest.current
    const hasJoined = joined.some((room) => !before.joined.includes(room))
    const hasMoved = hash !== before.hash && joined.length > 0 && !isFetching()
    if ((hasJoined || hasMoved) && live.refetchOnJoin !== false) refetch()
  }, [joined, hash, latest])

  useEffect(() => {
    if (error) latest.current.live.onRefused?.(error)
  }, [error, latest])
}
