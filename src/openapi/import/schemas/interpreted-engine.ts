import type { OutputUnit, Schema } from '@cfworker/json-schema'
import { pathIn, refKeys } from '../../../common/json-pointer.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import type { SchemaIssue } from '../../../schema/run.js'
import { checkable } from './checkable.js'
import type { Engine, Libraries } from './engine.js'
import type { WireForms } from './wire-forms.js'

/** Validates without `eval`, for hosts such as Workers that forbid it. Stops at the first error. */
export function interpretedEngine(forms: WireForms, { Validator }: Libraries): Engine {
  return (form) => {
    const { $defs = {}, ...root } = forms.complete(form)
    const schema = { ...mapSubschemas({ $defs }, checkable), allOf: [checkable(root)] }
    const validator = new Validator(schema as Schema, '2020-12')
    return (json) => {
      const { errors } = validator.validate(json)
      // Each error is followed by those that explain it, down to the cause or to a union.
      const cause = errors.find(({ keyword }) => /^(any|one)Of$/.test(keyword)) ?? errors.at(-1)
      return cause ? [issue(cause, json)] : []
    }
  }
}

/** The library's own messages quote the submitted value. */
function issue({ instanceLocation, keyword, error }: OutputUnit, json: unknown): SchemaIssue {
  const path = pathIn(json, refKeys(instanceLocation))
  const [, missing] = /required property "(.*)"\.$/s.exec(keyword === 'required' ? error : '') ?? []
  if (missing !== undefined) return { path: [...path, missing], message: 'Required' }
  return { path, message: keyword === 'false' ? 'Is not allowed' : `Must meet "${keyword}"` }
}
