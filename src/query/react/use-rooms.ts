import { useEffect, useMemo, useSyncExternalStore } from 'react'
import { useLatest } from './latest.js'
import type { SharedSocket } from './shared-socket.js'

/** How far a component's rooms have come. */
export interface RoomsStatus {
  /** Those that the server has admitted it to. */
  readonly joined: readonly string[]
  /** The first refusal, as an `ApiError`. */
  readonly error: Error | undefined
}

/** Holds rooms while the component is mounted and names them. */
export function useHeldRooms(
  { rooms, subscribe }: SharedSocket,
  names: readonly string[],
  meta?: unknown,
): RoomsStatus {
  const listed = JSON.stringify([...new Set(names)].sort())
  const latestMeta = useLatest(meta)
  useEffect(() => {
    const held = (JSON.parse(listed) as string[]).map((name) =>
      rooms.hold(name, latestMeta.current),
    )
    return () => {
      for (const release of held) release()
    }
  }, [rooms, listed, latestMeta])

  // Snapshots that compare by value, so that other components' rooms cause no render.
  const readJoined = (): string => JSON.stringify(names.filter((name) => rooms.isJoined(name)))
  const readError = (): Error | undefined =>
    names.map((name) => rooms.refusalOf(name)).find(Boolean)
  const joined = useSyncExternalStore(subscribe, readJoined, () => '[]')
  const error = useSyncExternalStore(subscribe, readError, () => undefined)
  return useMemo(() => ({ joined: JSON.parse(joined), error }), [joined, error])
}
