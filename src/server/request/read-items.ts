import type { Media } from '../../contract/body.js'
import type { Limits } from '../../contract/limits.js'
import type { ItemStream } from '../../contract/realtime/stream.js'
import { checkPart } from '../../wire/fields/check-part.js'
import { itemStream } from '../../wire/stream/item-stream.js'
import { linesOf } from '../../wire/stream/lines.js'
import { invalidInput } from './invalid-input.js'
import { jsonReader } from './read-json.js'

/** Makes the function that reads an NDJSON body lazily, validating each item as it is read. */
export function itemReader(
  { flow }: Media,
  limits: Limits,
): (chunks: AsyncIterable<Uint8Array>) => ItemStream {
  const item = flow?.items['*'] as Media
  const parse = jsonReader(item, limits)

  async function* read(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<unknown, undefined> {
    let index = 0
    for await (const line of linesOf(chunks, limits.bodyBytes)) {
      const parsed = parse(line)
      const checked = await checkPart('body', item.schema, parsed)
      if (checked.issues) {
        const issues = checked.issues.map((issue) => ({ ...issue, path: [index, ...issue.path] }))
        throw invalidInput({ what: 'An item', value: parsed.value }, issues, limits.issues)
      }
      yield checked.value
      index++
    }
  }
  return (chunks) => itemStream({}, () => read(chunks))
}
