import type { Limits } from '../../contract/limits.js'
import { isPacket, type Packet } from '../../wire/socket/packets.js'
import { parseJson } from '../../wire/untrusted-text.js'
import { refuse } from '../failure.js'

/** Whether a frame is over the limit. On Node the host has refused it before it was buffered. */
export function isTooLarge(data: unknown, { messageBytes }: Limits): boolean {
  // A UTF-16 unit takes at most three bytes.
  if (typeof data === 'string' && data.length * 3 <= messageBytes) return false
  return new Blob([data as BlobPart]).size > messageBytes
}

/** Parses a client's frame. Returns the packet, or the error to send back. */
export function readPacket(data: unknown, { depth }: Limits): Packet | Error {
  try {
    const value = typeof data === 'string' ? parseJson(data, depth + 1) : undefined
    if (isPacket(value)) return value
  } catch (error) {
    return error as Error
  }
  return refuse('BAD_REQUEST', {
    detail: 'Send text frames of the form { "event": …, "data": … }.',
  })
}

/** The number of a call whose packet could not be read. Tenon's clients write it last. */
export function callOf(data: unknown): number | undefined {
  const digits = typeof data === 'string' && /"call":(\d{1,15})\}$/.exec(data.slice(-32))?.[1]
  return digits ? Number(digits) : undefined
}
