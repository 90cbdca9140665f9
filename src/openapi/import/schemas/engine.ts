import type { format, Validator } from '@cfworker/json-schema'
import type { Ajv2020 } from 'ajv/dist/2020.js'
import type { Subschema } from '../../../schema/json-schema/json-schema.js'
import type { SchemaIssue } from '../../../schema/run.js'

/** What the engines are built on. It is handed in, as a command that checks no value need not load it. */
export interface Libraries {
  readonly Ajv2020: typeof Ajv2020
  readonly Validator: typeof Validator
  readonly format: typeof format
}

/** What is wrong with a JSON value. */
export type Check = (json: unknown) => SchemaIssue[]

/** Turns forms into checks. The forms of one engine share their definitions. */
export type Engine = (form: Subschema) => Check
