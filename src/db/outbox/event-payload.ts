import { parse, stringify } from 'devalue'
import { TenonError } from '../../common/error.js'

// Events have no schema from which to revive a Date or a bigint, so the text carries the types.

/** Without these, a Buffer would come back as a bare Uint8Array. */
const writeBuffer = {
  Buffer: (value: unknown) => Buffer.isBuffer(value) && [value.toString('base64')],
}
const readBuffer = { Buffer: ([base64]: [string]) => Buffer.from(base64, 'base64') }

export function writeEventPayload(event: string, payload: unknown): string {
  try {
    return stringify(payload, writeBuffer)
  } catch (cause) {
    const { message, path = '' } = cause as Error & { path?: string }
    throw new TenonError(
      'INVALID_PAYLOAD',
      `Event "${event}" cannot be stored, because of payload${path}: ${message}. Pass plain data, such as an id.`,
      { cause },
    )
  }
}

export const readEventPayload = (text: string): unknown => parse(text, readBuffer)
