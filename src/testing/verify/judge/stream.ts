import { createParser } from 'eventsource-parser'
import { member } from '../../../common/json.js'
import { tryJson } from '../../../common/try-json.js'
import { itemMedia, type Media, type StreamDescription } from '../../../contract/body.js'
import { type StreamKind, traitsOf } from '../../../contract/body-kinds.js'
import {
  END_EVENT,
  ERROR_EVENT,
  type Frame,
  MARK_EVENT,
  readLine,
} from '../../../wire/stream/frames.js'
import { isSentinel } from '../../../wire/stream/read-item.js'
import type { Flaw } from '../report/report.js'
import type { Reply } from '../send/transport.js'
import { judgeValue } from './value.js'

const MAX_ITEMS = 100

const FRAME_READERS: Record<StreamKind, typeof linesIn> = { sse: eventsIn, ndjson: linesIn }

/** What is wrong with as much of a stream as was read. */
export async function judgeStream(media: Media, reply: Reply): Promise<Flaw[]> {
  const stream = media.flow as StreamDescription
  const frames = FRAME_READERS[media.kind as StreamKind](reply, stream)
  const judged = await Promise.all(frames.slice(0, MAX_ITEMS).map((one) => judgeFrame(stream, one)))
  const mustEnd =
    !stream.foreign && !reply.isTruncated && (traitsOf(media).holds === 'events' || stream.final)
  const hasEnded = [END_EVENT, ERROR_EVENT].includes(frames.at(-1)?.event ?? '')
  const flaws = judged.flat()
  const message = `the stream ended without ${END_EVENT}`
  return mustEnd && !hasEnded ? [...flaws, { kind: 'wrong-body', subject: 'end', message }] : flaws
}

function eventsIn({ text }: Reply): Frame[] {
  const frames: Frame[] = []
  const parser = createParser({
    onEvent: ({ event = 'message', data }) => frames.push({ event, data }),
  })
  parser.feed(text)
  return frames
}

function linesIn({ text, isTruncated }: Reply, { foreign }: StreamDescription): Frame[] {
  const lines = text.split('\n').slice(0, isTruncated ? -1 : undefined)
  return lines.filter((line) => line.trim()).map((data) => (foreign ? { data } : readLine(data)))
}

async function judgeFrame(stream: StreamDescription, { event, data }: Frame): Promise<Flaw[]> {
  const json = tryJson(data)
  if (event === MARK_EVENT) return []
  if (event === END_EVENT) return judgeValue(stream.final, json, ['final'])
  if (event === ERROR_EVENT) {
    const message = 'the stream failed midway'
    const isCallers = Number(member(json, 'status')) < 500
    return isCallers ? [] : [{ kind: 'server-error', subject: 'stream', message }]
  }
  const media = itemMedia(stream, event)
  if (stream.foreign && isSentinel(media, data)) return []
  const place = event === undefined ? 'item' : `event ${event}`
  if (!media) return [{ kind: 'wrong-body', subject: place, message: `${place} is not declared` }]
  // Other servers send bare words where the schema allows for a string.
  const value = media.kind === 'text' || json === undefined ? data : json
  return judgeValue(media.schema, value, [place])
}
