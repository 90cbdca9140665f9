import { sleep } from '../../common/sleep.js'
import type { Media, StreamDescription } from '../../contract/body.js'
import { traitsOf } from '../../contract/body-kinds.js'
import { textFor } from '../../sampling/plausible-text.js'
import { Random } from '../../sampling/random.js'
import type { AnyCall } from '../../server/handlers/handler-types.js'
import { fileOf } from '../values/native.js'
import { sampleOf } from '../values/sample.js'

/** A stream has at least this many items, and one of each event. */
const ITEMS = 3

/** A made-up value of a media type that is not a stream. */
export async function generateBody(media: Media, seed: string): Promise<unknown> {
  if (traitsOf(media).holds === 'bytes') return fileOf(media.mediaType)
  if (media.schema) return sampleOf(media.schema, seed)
  const words = textFor('text', new Random(seed))
  if (/html/.test(media.mediaType)) return `<!doctype html><title>Sample</title><p>${words}</p>`
  if (/xml/.test(media.mediaType)) return `<?xml version="1.0"?><sample>${words}</sample>`
  return /csv/.test(media.mediaType) ? `id,text\n1,${words}\n` : words
}

/** The items that a stream will send, and its final value. */
interface Script {
  readonly items: readonly unknown[]
  readonly final: unknown
}

export async function generateScript(media: Media, seed: string): Promise<Script> {
  const stream = media.flow as StreamDescription
  const declared = Object.entries(stream.items)
  const items: unknown[] = []
  for (let at = 0; declared.length > 0 && at < Math.max(ITEMS, declared.length); at++) {
    const [name, item] = declared[at % declared.length] as [string, Media]
    const data = await generateBody(item, `${seed}/${at}`)
    const event = name === '*' ? 'message' : name
    items.push(traitsOf(media).holds === 'events' ? { event, data, id: `${at + 1}` } : data)
  }
  return { items, final: stream.final && (await sampleOf(stream.final, seed)) }
}

/** Plays a script, resuming after `Last-Event-ID`, with a pause between the items. */
export async function* play(script: Script, call: AnyCall, pauseMs: number): AsyncGenerator {
  const { items, final } = script
  const seen = items.findIndex((item) => call.lastEventId && Object(item).id === call.lastEventId)
  for (const [at, item] of items.slice(seen + 1).entries()) {
    if (at > 0 && pauseMs > 0) await sleep(pauseMs, call.signal)
    yield item
  }
  return final
}
