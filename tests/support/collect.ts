/** Reads a stream to its end, and gives its items and whatever it threw. */
export async function collect(stream: AsyncIterable<unknown>) {
  const items = []
  try {
    for await (const item of stream) items.push(item)
    return { items }
  } catch (error) {
    return { items, error }
  }
}
