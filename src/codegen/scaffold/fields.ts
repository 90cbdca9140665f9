import { type FieldType, parseType } from '../../sources/shorthand/field-types.js'
import { invalidArgument } from '../../sources/shorthand/names.js'

/** A field from the command line, with what templates need of it. */
export interface Field extends FieldType {
  readonly name: string
  readonly optional: boolean
  readonly unique: boolean
  /** Its Zod source in a request. */
  readonly schema: string
}

const MODIFIERS = ['optional', 'unique']
const FORM = 'Write name:type, as in title:string, bio:text:optional or slug:string:unique.'

/** Reads arguments such as `title:string` and `slug:string:unique`. A `?` also means optional. */
export function parseFields(words: readonly string[], reserved: readonly string[] = []): Field[] {
  // SQLite's column names are case-insensitive.
  const taken = new Set(reserved.map((name) => name.toLowerCase()))
  return words.map((word) => {
    const field = parseField(word)
    if (taken.has(field.name.toLowerCase())) {
      const given = reserved.length > 0 ? ` Every row has ${reserved.join(', ')} already.` : ''
      throw invalidArgument(`There are two fields named "${field.name}". Leave one out.${given}`)
    }
    taken.add(field.name.toLowerCase())
    return field
  })
}

function parseField(word: string): Field {
  const parts = word.replace(/:enum:/, ':enum=').split(':')
  const [name = '', type, ...modifiers] = parts.map((part) => part.replace(/\?$/, ''))
  if (!type || !/^[a-z]\w{0,39}$/i.test(name) || name in Object.prototype || name === 'prototype') {
    throw invalidArgument(`${JSON.stringify(word)} is not a field. ${FORM}`)
  }
  const unknown = modifiers.find((modifier) => !MODIFIERS.includes(modifier))
  if (unknown !== undefined) {
    throw invalidArgument(`The field "${name}" has the unknown rule "${unknown}". ${FORM}`)
  }
  const parsed = parseType(type)
  const optional = modifiers.includes('optional') || parts.some((part) => part.endsWith('?'))
  const schema = optional ? `${parsed.zod}.nullish()` : parsed.zod
  return { ...parsed, name, optional, unique: modifiers.includes('unique'), schema }
}

/** The names that these fields need from the project's `fields.ts`, as an import lists them. */
export function fieldImports(fields: readonly Field[]): string {
  const isUsed = (name: string): boolean =>
    fields.some(({ zod }) => zod.replaceAll('z.array(', '').startsWith(name))
  return ['JsonObject', 'Moment', 'prose'].filter(isUsed).join(', ')
}
