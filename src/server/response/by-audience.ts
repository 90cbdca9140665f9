import { hasRights, type Rights } from '../../contract/auth.js'
import type { Audience, Level } from '../../schema/levels.js'

/** Memoises `make` for each combination of access levels that callers have. */
export function byAudience<T>(
  levels: readonly Level[],
  make: (audience: Audience) => T,
): (user: Rights | null) => T {
  const made = new Map<string, T>()
  return (user) => {
    const held = levels.map((level) => hasRights(user, level))
    const key = held.join()
    if (!made.has(key))
      made.set(key, make({ sees: (level) => held[levels.indexOf(level)] === true }))
    return made.get(key) as T
  }
}
