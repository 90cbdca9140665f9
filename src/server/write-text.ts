import type { Media } from '../contract/body.js'
import { andThen, type MaybePromise } from '../schema/maybe-promise.js'
import type { Schema } from '../schema/schema.js'
import { checkOutput, InvalidResponse, type Subject, toJsonValue } from './check-output.js'
import type { Exchange } from './exchange.js'

export type TextWriter = (value: unknown, exchange: Exchange) => MaybePromise<string>

/** Makes the function that checks a value and writes it, for a body or for an item of a stream. */
export function textWriter(
  { kind, schema, codec }: Pick<Media, 'kind' | 'schema' | 'codec'>,
  subject: Subject,
): TextWriter {
  if (kind === 'json') {
    const write = jsonWriter(schema as Schema, subject)
    return codec ? (value, exchange) => andThen(write(value, exchange), codec.write) : write
  }
  const asText = (value: unknown): string => {
    if (typeof value === 'string') return value
    throw new InvalidResponse(subject.route, `gave ${subject.what} that is not a string.`)
  }
  return schema ? (value) => andThen(checkOutput(schema, value, subject), asText) : asText
}

function jsonWriter(schema: Schema, subject: Subject): TextWriter {
  return (value) =>
    andThen(toJsonValue(schema, value, subject), (json) => {
      if (json !== undefined) return JSON.stringify(json)
      const reason = `gave undefined as ${subject.what}, which JSON cannot hold. Declare null for no body.`
      throw new InvalidResponse(subject.route, reason)
    })
}
