import type { OutputUnit, Schema } from '@cfworker/json-schema'
import { pathIn, refKeys } from '../../../common/json-pointer.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import { isLarge } from '../../../schema/large-value.js'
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
    let brief: InstanceType<typeof Validator> | undefined
    function errorsOfLarge(json: unknown): OutputUnit[] | undefined {
      brief ??= new Validator(withFewErrors(schema) as Schema, '2020-12')
      try {
        return brief.validate(json).errors
      } catch (error) {
        // The library passes its errors as arguments, of which there can be only so many.
        if (error instanceof RangeError) return undefined
        throw error
      }
    }
    return (json) => {
      const errors = isLarge(json) ? errorsOfLarge(json) : validator.validate(json).errors
      if (!errors) return [{ path: [], message: 'Has too many faults to list' }]
      // Each error is followed by those that explain it, down to the cause or to a union.
      const cause = errors.find(({ keyword }) => /^(any|one)Of$/.test(keyword)) ?? errors.at(-1)
      return cause ? [issue(cause, json)] : []
    }
  }
}

/** Under these keywords the library goes on after a fault, and keeps the errors of every member. */
const EXHAUSTIVE = /^(contains|(additional|pattern)Properties|unevaluated(Items|Properties))$/

/** A schema that takes the same values, and has one error for each such member. */
function withFewErrors(schema: Subschema): Subschema {
  if (typeof schema === 'boolean') return schema
  return mapSubschemas(schema, (inner, [keyword]) => {
    const copy = withFewErrors(inner)
    return EXHAUSTIVE.test(keyword) && typeof copy === 'object' ? { not: { not: copy } } : copy
  })
}

/** The library's own messages quote the submitted value. */
function issue({ instanceLocation, keyword, error }: OutputUnit, json: unknown): SchemaIssue {
  const path = pathIn(json, refKeys(instanceLocation))
  const [, missing] = /required property "(.*)"\.$/s.exec(keyword === 'required' ? error : '') ?? []
  if (missing !== undefined) return { path: [...path, missing], message: 'Required' }
  return { path, message: keyword === 'false' ? 'Is not allowed' : `Must meet "${keyword}"` }
}
