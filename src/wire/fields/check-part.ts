import { andThen, type MaybePromise } from '../../common/maybe-promise.js'
import type { FieldPart, FieldStyles, RequestPart } from '../../contract/field-style.js'
import type { Limits } from '../../contract/limits.js'
import type { Issue } from '../../contract/problem.js'
import type { SchemaIssue } from '../../schema/run.js'
import type { Schema } from '../../schema/schema.js'
import { shapeOf } from '../../schema/shape.js'
import { runOnUntrusted } from '../../schema/untrusted/run-on-untrusted.js'
import { decodeIfEncoded, decodePercent } from '../untrusted-text.js'
import type { DialectSchema } from './dialect.js'
import type { Layout } from './field-entries.js'
import { FieldShape } from './field-shape.js'
import { decodeForm, trimBlanks } from './field-sources.js'
import type { FieldValues } from './read-fields.js'

/** A schema's output, or the reasons why there is none. */
export type Checked<T = unknown> =
  | { readonly value: T; readonly issues?: undefined }
  | { readonly value?: undefined; readonly issues: readonly Issue[] }

const ENCODINGS = {
  params: { decode: decodePercent, joined: true },
  query: { decode: decodeForm },
  headers: { decode: trimBlanks, joined: true },
  cookies: { decode: decodeIfEncoded },
  form: { decode: decodeForm },
  multipart: { decode: String },
} satisfies Record<FieldPart | 'form' | 'multipart', Partial<Layout>>

export function layoutOf(
  place: keyof typeof ENCODINGS,
  declared: { readonly schema?: DialectSchema; readonly styles?: FieldStyles },
  limits: Limits,
): Layout {
  const shape = new FieldShape(shapeOf(declared.schema, 'input') ?? {})
  const respell = declared.schema?.['~dialect']?.read
  return { ...ENCODINGS[place], shape, styles: declared.styles, limits, respell }
}

/** Runs a part's schema, and reports its issues together with those met while reading the text. */
export function checkPart(
  part: RequestPart,
  schema: Schema | undefined,
  { value, issues: parseIssues, checked }: FieldValues,
): MaybePromise<Checked> {
  if (checked) return { value }
  return andThen(schema ? runOnUntrusted(schema, value) : { value }, (result): Checked => {
    if (parseIssues.length === 0 && !result.issues) return result
    const toIssue = (issue: SchemaIssue): Issue => ({ in: part, ...truncate(issue) })
    const [first, further] = [parseIssues.map(toIssue), (result.issues ?? []).map(toIssue)]
    if (first.length === 0) return { issues: further }
    // Where the text could not be read, the schema saw a placeholder and has nothing to add.
    const reported = new Set(first.map(({ path }) => path.join('\n')))
    return { issues: [...first, ...further.filter(({ path }) => !reported.has(path.join('\n')))] }
  })
}

/** Truncates keys and messages: the caller controls the keys, and each issue would repeat them. */
function truncate({ path, message }: SchemaIssue): SchemaIssue {
  const cut = (text: string, length: number): string =>
    text.length > length ? `${text.slice(0, length)}…` : text
  return {
    path: path.map((key) => (typeof key === 'string' ? cut(key, 256) : key)),
    message: cut(message, 2000),
  }
}
