import { useEffect, useMemo, useSyncExternalStore } from 'react'
import type { SharedSocket } from './shared-socket.js'
import { useLatest } from './use-latest.js'

/** The join status of a component's rooms. */
export interface RoomsStatus {
  /** The rooms that the server has let it join. */
  readonly joined: readonly string[]
  /** The first rejected join, as an `ApiError`. */
  readonly error: Error | undefined
}

/** Stays in the named rooms while the component is mounted. */
export function useJoinedRooms(
  { rooms, subscribe }: SharedSocket,
  names: readonly string[],
  meta?: unknown,
): RoomsStatus {
  const listed = JSON.stringify([...new Set(names)].sort())
  const latestMeta = useLatest(meta)
  useEffect(() => {
    const releases = (JSON.parse(listed) as string[]).map((name) =>
      rooms.acquire(name, latestMeta.current),
    )
    return () => {
      for (const release of releases) release()
    }
  }, [rooms, listed, latestMeta])

  // Snapshots that compare by value, so that other components' rooms cause no render.
  const readJoined = (): string => JSON.stringify(names.filter((name) => rooms.isJoined(name)))
  const readError = (): Error | undefined => names.map((name) => rooms.errorOf(name)).find(Boolean)
  const joined = useSyncExternalStore(subscribe, readJoined, () => '[]')
  const error = useSyncExternalStore(subscribe, readError, () => undefined)
  return useMemo(() => ({ joined: JSON.parse(joined), error }), [joined, error])
}
