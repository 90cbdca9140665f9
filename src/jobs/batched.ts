interface Call<Item, Result> {
  readonly item: Item
  resolve(result: Result): void
  reject(error: unknown): void
}

const LARGEST_BATCH = 200

/**
 * Gathers the calls that come together, or while a batch is running, so that they share a statement
 * and keep their order. `run` gives a result for each item.
 */
export function batched<Item, Result>(
  run: (items: Item[]) => Promise<readonly Result[]>,
): (item: Item) => Promise<Result> {
  const waiting: Call<Item, Result>[] = []
  let isRunning = false

  async function flush(): Promise<void> {
    const calls = waiting.splice(0, LARGEST_BATCH)
    try {
      const results = await run(calls.map(({ item }) => item))
      for (const [index, { resolve }] of calls.entries()) resolve(results[index] as Result)
    } catch (error) {
      // In an outage, those that came meanwhile would each wait for a timeout of their own.
      for (const { reject } of [...calls, ...waiting.splice(0)]) reject(error)
    }
    isRunning = waiting.length > 0
    if (isRunning) setImmediate(flush)
  }

  return (item) =>
    new Promise((resolve, reject) => {
      waiting.push({ item, resolve, reject })
      if (!isRunning) setImmediate(flush)
      isRunning = true
    })
}
