import type { Media } from '../contract/body.js'
import type { Limits } from '../contract/limits.js'
import { revive } from '../schema/revive.js'
import { shapeOf } from '../schema/shape.js'
import { parseJson } from '../wire/untrusted-text.js'

/** Makes the function that turns a caller's JSON into the value that its schema expects. */
export function jsonReader({ schema, codec }: Media, { depth }: Limits): (text: string) => unknown {
  const shape = shapeOf(schema, 'input')
  return (text) => {
    const value = parseJson(text, depth)
    return revive(shape, codec ? codec.read(value, text) : value)
  }
}
