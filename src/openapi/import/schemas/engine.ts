import type { Subschema } from '../../../schema/json-schema.js'
import type { Path, SchemaIssue } from '../../../schema/run.js'
import { member } from '../../normalize/json.js'
import { pointerKeys } from '../../normalize/pointer.js'

/** What is wrong with a JSON value. */
export type Check = (json: unknown) => SchemaIssue[]

/** Turns forms into checks. The forms of one engine share their definitions. */
export type Engine = (form: Subschema) => Check

/** A JSON Pointer into a value as a path, in which the position of a list item is a number. */
export function pathIn(json: unknown, pointer: string): Path {
  let parent = json
  return pointerKeys(pointer).map((key) => {
    const step = Array.isArray(parent) ? Number(key) : key
    parent = member(parent, key)
    return step
  })
}
