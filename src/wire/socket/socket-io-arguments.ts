import type { Packet } from './packets.js'

// Converts packets to and from the arguments of a Socket.IO event. A message is its data and, from
// a room, its `{ room, id }`. A control packet is a single object of its fields.

const isControl = (event: string): boolean => event.startsWith('tenon.')

export function toArguments({ event, data, room, id, status, closing }: Packet): unknown[] {
  if (isControl(event)) return [{ data, room, id, status, closing }]
  if (room !== undefined) return [data, { room, id }]
  return data === undefined ? [] : [data]
}

export function fromArguments(event: string, [first, second]: readonly unknown[]): Packet {
  const fields = isControl(event) ? first : { ...Object(second), data: first }
  const { data, room, id, status, closing }: Partial<Packet> = Object(fields)
  return { event, data, room, id, status, closing }
}
