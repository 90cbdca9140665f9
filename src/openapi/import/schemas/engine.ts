import type { format, Validator } from '@cfworker/json-schema'
import type { Ajv2020 } from 'ajv/dist/2020.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'
import type { SchemaIssue } from '../../../schema/run.js'

/** The validation libraries. They are passed in, so that a command can avoid loading them. */
export interface Libraries {
  readonly Ajv2020: typeof Ajv2020
  readonly Validator: typeof Validator
  readonly format: typeof format
}

/** Returns the issues of a JSON value. */
export type Check = (json: unknown) => SchemaIssue[]

/** Compiles schemas from `WireForms` into checks. Those of one engine share their definitions. */
export type Engine = (form: Subschema) => Check
