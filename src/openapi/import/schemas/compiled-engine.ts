import { Ajv2020, type AnySchema, type ErrorObject, type ValidateFunction } from 'ajv/dist/2020.js'
import type { DataValidateFunction } from 'ajv/dist/types/index.js'
import { fullFormats } from 'ajv-formats/dist/formats.js'
import type { Subschema } from '../../../schema/json-schema.js'
import type { SchemaIssue } from '../../../schema/run.js'
import { mapSubschemas } from '../../../schema/subschemas.js'
import { refName } from '../../written.js'
import { checkable, FORMATS } from './checkable.js'
import { type Engine, pathIn } from './engine.js'
import { SAME_VALUE, type WireForms } from './wire-forms.js'

/**
 * Checks with Ajv. A definition is compiled when a value first reaches it: Ajv's own `$ref` compiles
 * all that can be reached, which in a large description takes seconds.
 */
export function compiledEngine(forms: WireForms): Engine {
  function compiler(allErrors: boolean): Compiler {
    const ajv = new Ajv2020({ ...OPTIONS, allErrors })
    const compiled = new Map<string, ValidateFunction>()
    const compile = (form: Subschema): ValidateFunction =>
      ajv.compile(deferRefs(checkable(form), forms) as AnySchema)

    ajv.addKeyword({
      keyword: 'deferred',
      compile(name: string, _parent, { compositeRule }) {
        // Going on past the first fault of every alternative takes exponential time in a tree.
        const { named } = compositeRule ? quick : thorough
        const check: DataValidateFunction = (data, context) => {
          const validate = (allErrors ? named : quick.named)(name)
          const isValid = validate(data, context)
          check.errors = isValid ? undefined : causes(validate.errors)
          return isValid
        }
        return check
      },
    })
    return {
      compile,
      named(name) {
        if (!compiled.has(name)) compiled.set(name, compile(forms.named(name)))
        return compiled.get(name) as ValidateFunction
      },
    }
  }
  const quick = compiler(false)
  const thorough = compiler(true)

  return (form) => {
    const validate = thorough.compile(form)
    return (json) => (validate(json) ? [] : causes(validate.errors).map((one) => issue(one, json)))
  }
}

interface Compiler {
  compile(form: Subschema): ValidateFunction
  named(name: string): ValidateFunction
}

const OPTIONS = {
  strict: false,
  logger: false,
  meta: false,
  validateSchema: false,
  ownProperties: true,
  // 19.99 is a multiple of 0.01, although in binary it is not quite.
  multipleOfPrecision: 7,
  code: { optimize: false },
  formats: Object.fromEntries(FORMATS.map((name) => [name, fullFormats[name]])),
} as const

/** The `unevaluated` keywords must see what a reference evaluates, so there it is written out. */
function deferRefs(schema: Subschema, forms: WireForms, isWatched = false): Subschema {
  if (typeof schema === 'boolean') return schema
  const watched = isWatched || 'unevaluatedProperties' in schema || 'unevaluatedItems' in schema
  const { $ref, ...copy } = mapSubschemas(schema, (inner, [keyword]) =>
    deferRefs(inner, forms, watched && SAME_VALUE.has(keyword)),
  )
  if (!$ref) return copy
  if (!watched) return { ...copy, deferred: refName($ref) }
  const target = deferRefs(checkable(forms.named(refName($ref))), forms, true)
  return { ...copy, allOf: [target, ...(copy.allOf ?? [])] }
}

/** Without what each alternative of a union objects to, and without summaries of other errors. */
function causes(errors: readonly ErrorObject[] | null | undefined): ErrorObject[] {
  const all = errors ?? []
  const telling = all.filter(
    ({ keyword, schemaPath }) => keyword !== 'if' && !/\/(any|one)Of\/\d+\//.test(schemaPath),
  )
  return telling.length > 0 ? telling : [...all]
}

function issue(
  { instancePath, params, keyword, message }: ErrorObject,
  json: unknown,
): SchemaIssue {
  const path = pathIn(json, instancePath)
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
