import { hashKey, type QueryKey, useQueryClient } from '@tanstack/react-query'
import { useEffect, useRef } from 'react'
import { checkOptionNames } from '../../common/error.js'
import type { MessageOrigin } from '../../contract/realtime/socket-types.js'
import { applyPatches, refresh } from '../refresh.js'
import type { SharedSocket } from './shared-socket.js'
import { useLatest } from './use-latest.js'
import { useJoinedRooms } from './use-rooms.js'

/** How socket messages update a query. `Events` is the data of each message, by name. */
export interface Live<Events, Reply, Data> {
  /** The rooms to join once there is data. If omitted, messages are not filtered by room. */
  readonly rooms?: (data: Data) => readonly string[]
  /** How a message updates the response, or each page of an infinite query. */
  readonly on?: {
    readonly [Name in keyof Events]?: (
      reply: Reply,
      message: Events[Name],
      pageIndex: number,
    ) => Reply | undefined
  }
  /** The messages that trigger a refetch. */
  readonly refetchOn?: {
    readonly [Name in keyof Events]?: boolean | ((message: Events[Name]) => boolean)
  }
  /** Refetches after joining, to catch changes since the first fetch. Defaults to true. */
  readonly refetchOnJoin?: boolean
  /** Called when the server rejects a join, which means that the data is not live. */
  readonly onRefused?: (error: Error) => void
}

type AnyLive = Live<Record<string, unknown>, unknown, unknown>

/** The queries that each message has already patched, since two components may share a query. */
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
  const { joined, error } = useJoinedRooms(socket, rooms ?? [])
  const refetch = (): void =>
    void refresh(client, client.getQueryCache().findAll({ queryKey, exact: true }))
  const isFetching = (): boolean => client.isFetching({ queryKey, exact: true }) > 0
  const isRelevant = (room?: string): boolean =>
    room === undefined || (rooms?.includes(room) ?? true)

  function receive(name: string, message: unknown, origin: MessageOrigin): void {
    if (!isRelevant(origin.room)) return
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
    const shouldRefetch = live.refetchOn?.[name]
    if (typeof shouldRefetch === 'function' ? shouldRefetch(message) : shouldRefetch) refetch()
  }

  const latest = useLatest({ receive, refetch, isFetching, isRelevant, live })
  const names = JSON.stringify(Object.keys({ ...live.on, ...live.refetchOn }))
  useEffect(() => {
    const stops = (JSON.parse(names) as string[]).map((name) =>
      socket.on(name, (message, origin) => latest.current.receive(name, message, origin)),
    )
    stops.push(socket.onGap((room) => latest.current.isRelevant(room) && latest.current.refetch()))
    return () => {
      for (const stop of stops) stop()
    }
  }, [socket, names, latest])

  // Data that was fetched or cached before this component listened may have missed messages.
  const hash = hashKey(queryKey)
  const previous = useRef({ hash, joined: [] as readonly string[] })
  useEffect(() => {
    const before = previous.current
    previous.current = { hash, joined }
    const { refetch, live, isFetching } = latest.current
    const hasJoined = joined.some((room) => !before.joined.includes(room))
    const hasNewKey = hash !== before.hash && joined.length > 0 && !isFetching()
    if ((hasJoined || hasNewKey) && live.refetchOnJoin !== false) refetch()
  }, [joined, hash, latest])

  useEffect(() => {
    if (error) latest.current.live.onRefused?.(error)
  }, [error, latest])
}
