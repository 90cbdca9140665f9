/** The starting points and all that `next` leads to from them, each once, nearest first. */
export function reachable<T>(starts: Iterable<T>, next: (from: T) => Iterable<T>): Set<T> {
  const reached = new Set(starts)
  // A set also visits what is added to it during the loop.
  for (const from of reached) for (const to of next(from)) reached.add(to)
  return reached
}

/** The given items and all that use one of them, directly or through others. */
export function withDependents<T>(
  items: Iterable<T>,
  uses: Iterable<readonly [user: T, used: Iterable<T>]>,
): Set<T> {
  const users = new Map<T, T[]>()
  for (const [user, used] of uses) {
    for (const one of used) if (!users.get(one)?.push(user)) users.set(one, [user])
  }
  return reachable(items, (item) => users.get(item) ?? [])
}
