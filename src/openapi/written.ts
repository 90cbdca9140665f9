import type { Route } from '../contract/route.js'
import type { Subschema } from '../schema/json-schema/json-schema.js'
import type { Schema } from '../schema/schema.js'

// What an import leaves on a contract, so that an export can reproduce the original description.

/** The named schemas of one description. */
export type Definitions = Readonly<Record<string, Subschema>>

/** How every `$ref` in an imported schema starts. The rest is a key of its `Definitions`. */
export const COMPONENT = '#/components/schemas/'

export const refName = (ref: string): string => ref.slice(ref.lastIndexOf('/') + 1)

/** An imported schema as its description has it. */
export interface Written {
  /** Absent where the description gives a media type and no schema. */
  readonly schema: Subschema | undefined
  readonly definitions: Definitions
  /** `fields` is the object that gathers a route's parameters of one location. */
  readonly role: 'request' | 'response' | 'fields'
}

export function writtenOf(schema: Schema): Written | undefined {
  return (schema as { '~written'?: Written })['~written']
}

/** Whether a route comes from a description, in which case an export adds nothing to it. */
export const isImported = (route: Route): boolean => route.meta.imported === true

/** A path that a route cannot have, and the one used instead. Stored in `meta.pathAlias`. */
export interface PathAlias {
  readonly written: string
  readonly used: string
}

/** On a Media Type Object, marks a stream that Tenon ends with frames of its own. */
export const OWN_STREAM = 'x-tenon-stream'
