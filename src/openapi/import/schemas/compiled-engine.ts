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
  // Those of the other engine, so that a value is judged alike on every host.
  const formats = Object.fromEntries(FORMATS.map((name) => [name, format[name]]))
  const ajv = (allErrors: boolean): Ajv2020 => new Ajv2020({ ...OPTIONS, formats, allErrors })
  /** For the value being checked: whether each object in it passed each definition that it met. */
  const verdicts = new Map<unknown, Map<string, boolean>>()
  const quick = compiler(forms, ajv(false), (name) => (data) => passes(name, data))
  const thorough = reporter(true)
  /** Stops at the first fault. Only a large value needs it. */
  let brief: Compiler | undefined

  /** Remembered, as each alternative of a union may descend into the same tree. */
  function passes(name: string, data: unknown): boolean {
    if (typeof data !== 'object') return quick.named(name)(data)
    const known = verdicts.get(data) ?? new Map<string, boolean>()
    verdicts.set(data, known)
    if (!known.has(name)) known.set(name, quick.named(name)(data))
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
    const findAll = thorough.compile(form)
    let findFirst: ValidateFunction | undefined
    return (json) => {
      if (!isLarge(json)) return run(findAll, json)
      brief ??= reporter(false)
      findFirst ??= brief.compile(form)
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

/** `follow` gives the check that stands for a reference. */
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
    ajv.compile(deferRefs(checkable(form), forms) as AnySchema)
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
  return withPart(copy, target)
}
