import { invalidContract } from '../../common/error.js'
import { type Body, type Media, toBody } from '../../contract/body.js'
import type { Producer } from '../../contract/realtime/stream.js'
import type { Input, Output, Schema } from '../../schema/schema.js'
import { isEventName } from './frames.js'

// What the declarations of both kinds of stream have in common.

export interface StreamOptions<Final> {
  /** The schema of the value that the producer returns after its last item. */
  readonly final?: Final
  /** For another API's stream: it has no Tenon control frames, and ends when the response does. */
  readonly foreign?: boolean
}

export type ProducerOf<Item, Final> = Final extends Schema
  ? Producer<Item, Input<Final>>
  : AsyncIterable<Item>

export type FinalOf<Final> = Final extends Schema ? Output<Final> : undefined

export function checkEventName(owner: string, name: string): void {
  if (isEventName(name)) return
  const rule = 'Use one line without outer spaces, which does not begin with "tenon.".'
  throw invalidContract(`${owner} cannot name an event ${JSON.stringify(name)}. ${rule}`)
}

export const isHeartbeat = (ms: unknown): ms is number =>
  typeof ms === 'number' && ms >= 1 && ms <= 86_400_000

export function checkHeartbeat(owner: string, heartbeatMs: number): void {
  if (isHeartbeat(heartbeatMs)) return
  throw invalidContract(`${owner} has the heartbeatMs ${heartbeatMs}. Give from 1 ms to a day.`)
}

export function toItemMedia(
  definition: Schema | Body,
  what: string,
  { final, foreign }: StreamOptions<unknown>,
): Media {
  if (final && foreign) {
    throw invalidContract('A foreign stream has no frame for a final value. Leave one of them out.')
  }
  const [media, ...others] = toBody(definition, `The data of ${what}`)?.media ?? []
  if (others.length === 0 && (media?.kind === 'json' || media?.kind === 'text')) return media
  throw invalidContract(`The data of ${what} must be a schema or text().`)
}
