import { useInfiniteQuery, useQuery } from '@tanstack/react-query'
import { createContext, createElement, useEffect, useState, useSyncExternalStore } from 'react'
import { TenonError } from '../../common/error.js'
import type { RequestValues } from '../../wire/call/write-request.js'
import { asCaller } from '../endpoint.js'
import { keyText } from '../keys.js'
import type { AnyCaller } from '../query-types.js'
import { SharedSocket } from './shared-socket.js'
import type { MessagesOf, SocketHooks, SocketProviderProps } from './socket-types.js'
import { useLatest } from './use-latest.js'
import { useLive } from './use-live.js'
import { useRequiredContext } from './use-required-context.js'
import { useJoinedRooms } from './use-rooms.js'

/** A provider and hooks for one socket of a client, as in `createSocketHooks(client.live)`. */
export function createSocketHooks<F extends AnyCaller>(
  socket: F,
): SocketHooks<MessagesOf<F>, Parameters<F>[0]> {
  const call = asCaller(socket)
  const { name: routeName, socket: description } = call['~route']
  if (!description) {
    const message = `"${routeName}" is not a socket. Declare one with socket().`
    throw new TenonError('NOT_A_SOCKET', message)
  }
  const names = Object.keys(description.server)
  const context = createContext<SharedSocket | undefined>(undefined)
  const useShared = (): SharedSocket => useRequiredContext(context, 'SocketProvider')

  function SocketProvider(props: SocketProviderProps<RequestValues | undefined>) {
    const { children, enabled = true, identity, input } = props
    const [shared] = useState(() => new SharedSocket(enabled))
    const latestInput = useLatest(input)
    // Compared by value, so that an inline input does not reconnect on each render.
    const target = enabled && keyText([identity, input], routeName)
    useEffect(() => {
      if (target) return shared.connect((signal) => call({ ...latestInput.current, signal }), names)
      return undefined
    }, [shared, target, latestInput])
    return createElement(context.Provider, { value: shared }, children)
  }

  const hooks: SocketHooks<never, never> = {
    SocketProvider,
    useSocket() {
      const shared = useShared()
      const read = () => shared.status as never
      return useSyncExternalStore(shared.subscribe, read, read)
    },
    useSocketEvent(name, listener) {
      const shared = useShared()
      const latest = useLatest(listener)
      useEffect(() => shared.on(name, (...args) => latest.current(...args)), [shared, name, latest])
    },
    useRooms: (rooms: readonly string[], meta?: unknown) =>
      useJoinedRooms(useShared(), rooms, meta),
    useLiveQuery(options, live) {
      const result = useQuery(options)
      useLive(useShared(), { queryKey: options.queryKey, data: result.data }, live as never)
      return result
    },
    useLiveInfiniteQuery(options, live) {
      const result = useInfiniteQuery(options)
      useLive(useShared(), { queryKey: options.queryKey, data: result.data }, live as never)
      return result
    },
  }
  return hooks as never
}
