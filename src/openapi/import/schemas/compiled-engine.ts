import type { Ajv2020, AnySchema, ValidateFunction } from 'ajv/dist/2020.js'
import type { DataValidateFunction } from 'ajv/dist/types/index.js'
import { withPart } from '../../../schema/json-schema/combinators.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'
import { FORMATS } from '../../../schema/json-schema/keywords.js'
import { mapSubschemas } from '../../../schema/json-schema/subschemas.js'
import { isLarge, withEarlyIssues } from '../../../schema/large-value.js'
import type { SchemaIssue } from '../../../schema/run.js'
import { refName } from '../../written.js'
import { causes, issuesOf } from './ajv-issues.js'
import { checkable } from './checkable.js'
import type { Engine, Libraries } from './engine.js'
import { SAME_VALUE, type WireForms } from './wire-forms.js'

/**
 * Checks with Ajv. A definition is compiled when a value first reaches it: Ajv's own `$ref` compiles
 * all that can be reached, which in a large description takes seconds.
 */
export function compiledEngine(forms: WireForms, { Ajv2020, format }: Libraries): Engine {
  // Uses the interpreted engine's formats, so that every host accepts the same values.
  const formats = Object.fromEntries(FORMATS.map((name) => [name, format[name]]))
  const ajv = (allErrors: boolean): Ajv2020 => new Ajv2020({ ...OPTIONS, formats, allErrors })
  /** For the value being checked: whether each object in it passed each definition so far. */
  const verdicts = new Map<unknown, Map<string, boolean>>()
  const passFail = compiler(forms, ajv(false), (name) => (data) => passes(name, data))
  const allIssues = reporter(true)
  /** Stops at the first error. Only a large value needs it. */
  let firstIssue: Compiler | undefined

  /** Cached, because each alternative of a union may descend into the same subtree. */
  function passes(name: string, data: unknown): boolean {
    if (typeof data !== 'object') return passFail.named(name)(data)
    const known = verdicts.get(data) ?? new Map<string, boolean>()
    verdicts.set(data, known)
    if (!known.has(name)) known.set(name, passFail.named(name)(data))
    return known.get(name) === true
  }

  function reporter(allErrors: boolean): Compiler {
    const own: Compiler = compiler(forms, ajv(allErrors), (name, isAlternative) =>
      isAlternative ? (data) => passes(name, data) : reporting(() => own.named(name)),
    )
    return own
  }

  function run(validate: ValidateFunction, json: unknown): SchemaIssue[] {
    try {
      return validate(json) ? [] : issuesOf(validate.errors, json)
    } finally {
      if (verdicts.size > 0) verdicts.clear()
    }
  }

  return (form) => {
    const findAll = allIssues.compile(form)
    let findFirst: ValidateFunction | undefined
    return (json) => {
      if (!isLarge(json)) return run(findAll, json)
      firstIssue ??= reporter(false)
      findFirst ??= firstIssue.compile(form)
      const first = run(findFirst, json)
      if (first.length === 0) return first
      return [...withEarlyIssues(json, first, (start) => run(findAll, start))]
    }
  }
}

function reporting(compiled: () => ValidateFunction): DataValidateFunction {
  const check: DataValidateFunction = (data, context) => {
    const validate = compiled()
    const isValid = validate(data, context)
    check.errors = isValid ? undefined : causes(validate.errors)
    return isValid
  }
  return check
}

interface Compiler {
  compile(form: Subschema): ValidateFunction
  named(name: string): ValidateFunction
}

/** `follow` returns the validator that replaces a `$ref`. */
function compiler(
  forms: WireForms,
  ajv: Ajv2020,
  follow: (name: string, isAlternative: boolean) => DataValidateFunction,
): Compiler {
  ajv.addKeyword({
    keyword: 'deferred',
    compile: (name: string, _parent, { compositeRule }) => follow(name, compositeRule === true),
  })
  const compiled = new Map<string, ValidateFunction>()
  const compile = (form: Subschema): ValidateFunction =>
    ajv.compile(deferRefs(checkable(form), { forms, isBrief: !ajv.opts.allErrors }) as AnySchema)
  return {
    compile,
    named(name) {
      if (!compiled.has(name)) compiled.set(name, compile(forms.named(name)))
      return compiled.get(name) as ValidateFunction
    },
  }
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
} as const

interface Setting {
  readonly forms: WireForms
  readonly isBrief: boolean
}

/** Replaces each `$ref` with a lazy check, or inlines it where an `unevaluated` keyword applies. */
function deferRefs(schema: Subschema, setting: Setting, isTracked = false): Subschema {
  const { forms, isBrief } = setting
  if (typeof schema === 'boolean') return schema
  const tracked = isTracked || 'unevaluatedProperties' in schema || 'unevaluatedItems' in schema
  const { $ref, ...copy } = mapSubschemas(schema, (inner, [keyword]) =>
    deferRefs(inner, setting, tracked && SAME_VALUE.has(keyword)),
  )
  // Ajv keeps the errors of every item that it tries. This way there is one for each at most.
  if (copy.contains && isBrief) Object.assign(copy, { contains: { not: { not: copy.contains } } })
  if (!$ref) return copy
  if (!tracked) return { ...copy, deferred: refName($ref) }
  const target = deferRefs(checkable(forms.named(refName($ref))), setting, true)
  return withPart(copy, target)
}
