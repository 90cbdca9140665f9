import type { ErrorObject } from 'ajv'
import { pathIn, pointerKeys } from '../../../common/json-pointer.js'
import { LARGE } from '../../../schema/large-value.js'
import type { SchemaIssue } from '../../../schema/run.js'

/** Ajv's errors as issues. An error that both a base schema and its subtype report appears once. */
export function issuesOf(errors: ErrorObject[] | null | undefined, json: unknown): SchemaIssue[] {
  const issues = causes(errors).map((error) => issue(error, json))
  return [...new Map(issues.map((one) => [`${one.path.join('\n')} ${one.message}`, one])).values()]
}

/** Drops the errors of a union's alternatives, and errors that only summarise others. */
export function causes(errors: readonly ErrorObject[] | null | undefined): ErrorObject[] {
  // A failed `contains` comes last, after an error for each item of its list.
  const all =
    errors?.at(-1)?.keyword === 'contains' && errors.length > LARGE
      ? errors.slice(-1)
      : (errors ?? [])
  const specific = all.filter(
    ({ keyword, schemaPath }) =>
      !/^(if|deferred)$/.test(keyword) && !/\/(any|one)Of\/\d+\//.test(schemaPath),
  )
  return specific.length > 0 ? specific : [...all]
}

function issue(
  { instancePath, params, keyword, message }: ErrorObject,
  json: unknown,
): SchemaIssue {
  const path = pathIn(json, pointerKeys(instancePath))
  const unwanted = params.additionalProperty ?? params.unevaluatedProperty
  if (unwanted !== undefined) return { path: [...path, unwanted], message: 'Is not allowed' }
  if (keyword === 'required')
    return { path: [...path, params.missingProperty], message: 'Required' }
  if (keyword === 'enum' || keyword === 'const') {
    const allowed: unknown[] = params.allowedValues ?? [params.allowedValue]
    const listed = allowed.slice(0, 20).map((value) => JSON.stringify(value))
    return { path, message: `Must be ${listed.join(' or ')}${allowed.length > 20 ? ' or …' : ''}` }
  }
  return {
    path,
    message: (message ?? 'is not valid').replace(/^./, (first) => first.toUpperCase()),
  }
}
