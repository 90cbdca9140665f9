import { defineSchema, type TenonSchema } from '../../../schema/define-schema.js'
import type { JsonSchema, Subschema } from '../../../schema/json-schema.js'
import type { Schema } from '../../../schema/schema.js'
import type { Definitions, Written } from '../../written.js'
import { compiledEngine } from './compiled-engine.js'
import type { Engine, Libraries } from './engine.js'
import { interpretedEngine } from './interpreted-engine.js'
import type { NativeOptions } from './leaf-form.js'
import { Library, refTo } from './library.js'
import { fieldsValidator, validator } from './validator.js'
import { WireForms } from './wire-forms.js'

/** A JSON Schema (draft 2020-12) whose references have the form `#/components/schemas/Name`. */
export type SchemaObject = boolean | Readonly<Record<string, unknown>>

/** Parameters as their handler gets them, of which those with a default are always there. */
export type Defaulted<T, Names extends keyof T> = T & Required<Pick<T, Names>>

/** A multipart body as its handler gets it, in which every `Blob` is a `File`. */
export type Uploaded<T> = T extends Blob
  ? File
  : T extends Date
    ? T
    : { [Key in keyof T]: unknown extends T[Key] ? T[Key] : Uploaded<T[Key]> }

/** Makes Standard Schemas of JSON Schemas. Each is compiled when it first checks a value. */
export interface ImportedSchemas {
  /** For a request's body. `readOnly` properties are not required, and are dropped if sent. */
  request<In = unknown, Out = In>(schema?: SchemaObject): TenonSchema<In, Out>
  /** For a response's body. `writeOnly` properties are not required, and are never sent. */
  response<In = unknown, Out = In>(schema?: SchemaObject): TenonSchema<In, Out>
  /** For parameters or headers. Defaults are filled in, and undeclared names are dropped. */
  fields<In = unknown, Out = In>(schema: SchemaObject): TenonSchema<In, Out>
  /** Every definition in its response form, for a contract's `schemas`. */
  named(): Record<string, TenonSchema>
}

/** Prepares the schemas of one description, given its `components.schemas`. */
export function defineSchemas(
  components: Readonly<Record<string, SchemaObject>>,
  options: NativeOptions,
  libraries: () => Libraries,
): ImportedSchemas {
  const definitions = components as Definitions
  const library = new Library(definitions)
  const [request, response] = (['request', 'response'] as const).map((direction) => {
    const forms = new WireForms(library, direction, options)
    return { forms, engine: once(() => engineFor(forms, libraries())) }
  }) as [Direction, Direction]

  function define<In, Out>(role: Written['role'], given?: SchemaObject): TenonSchema<In, Out> {
    const schema = given as Subschema | undefined
    const { forms, engine } = role === 'response' ? response : request
    const isFields = role === 'fields'
    const form = once(() =>
      isFields ? forms.ofFields(schema as JsonSchema) : forms.of(schema ?? true),
    )
    const shape = once(() => forms.complete(form()))
    const validate = once(() => (isFields ? fieldsValidator : validator)(shape(), engine()(form())))
    return Object.freeze({
      ...defineSchema<In, Out>((value) => validate()(value), shape),
      '~written': { schema, definitions, role } satisfies Written,
      '~wire': { forms, form } satisfies Wire,
    })
  }

  return {
    request: (schema) => define('request', schema),
    response: (schema) => define('response', schema),
    fields: (schema) => define('fields', schema),
    named: () =>
      Object.fromEntries(
        Object.keys(definitions).map((name) => [name, define('response', refTo(name))]),
      ),
  }
}

/** An imported schema's form without its definitions, which a generator wants once for them all. */
export interface Wire {
  readonly forms: WireForms
  readonly form: () => Subschema
}

export const wireOf = (schema: Schema): Wire => (schema as unknown as { '~wire': Wire })['~wire']

interface Direction {
  readonly forms: WireForms
  readonly engine: () => Engine
}

function engineFor(forms: WireForms, libraries: Libraries): Engine {
  try {
    new Function('')
  } catch {
    return interpretedEngine(forms, libraries)
  }
  return compiledEngine(forms, libraries)
}

function once<T>(make: () => T): () => T {
  let made: T | undefined
  return () => {
    made ??= make()
    return made
  }
}
