import type { StandardSchemaV1 } from '@standard-schema/spec'
import { checkOptionNames, invalidContract } from '../../common/error.js'
import { isPromise } from '../../common/maybe-promise.js'
import { listOf, objectOf, orAbsent } from '../../schema/compose.js'
import { defineSchema } from '../../schema/define-schema.js'
import { type Audience, type Level, levelsOf, narrow, withFamily } from '../../schema/levels.js'
import { runSchema } from '../../schema/run.js'
import { isSchema, type Schema, type Side } from '../../schema/schema.js'
import { hasShape, shapeOf } from '../../schema/shape.js'
import { refuseMisplaced } from '../../schema/vendors/misplaced.js'
import type { Rights } from '../auth.js'
import type { BuiltInLevel, Resource, ResourceDefinition } from './resource-types.js'

type Levels<D> = { readonly [Name in Exclude<keyof D, BuiltInLevel>]: Rights } & {
  readonly admin?: Rights
}

type LevelsArgument<D> = keyof D extends BuiltInLevel ? [levels?: Levels<D>] : [levels: Levels<D>]

interface Field {
  readonly name: string
  readonly schema: Schema
  /** Undefined for a public field. */
  readonly level: Level | undefined
}

const AUTHENTICATED: Level = { name: 'authenticated' }
const ADMIN: Level = { name: 'admin', roles: ['admin'] }

/**
 * Describes an object whose fields are visible by level: `public`, `authenticated`, `admin` (the
 * role of that name), or one of `levels`. In a response, each caller gets the fields of the levels
 * that they have, unless the route names a `view`.
 */
export function resource<const D extends ResourceDefinition>(
  definition: D,
  ...[levels]: LevelsArgument<D>
): Resource<D> {
  const fields = Object.entries(definition).flatMap(([levelName, schemas]) => {
    const level = levelName === 'public' ? undefined : levelNamed(levelName, levels ?? {})
    if (isSchema(schemas)) {
      throw invalidContract(
        `"${levelName}" of a resource is a schema. Give fields: { id: schema }.`,
      )
    }
    return Object.entries(schemas).map(([name, schema]) => ({ name, schema, level }))
  })
  checkFields(fields)
  return withMethods(familyOf(fields)) as Resource<D>
}

function levelNamed(name: string, declared: Readonly<Record<string, Rights | undefined>>): Level {
  if (!Object.hasOwn(declared, name)) {
    const builtIn = [AUTHENTICATED, ADMIN].find((level) => level.name === name)
    if (builtIn) return builtIn
  }
  const { roles, permissions } = declared[name] ?? {}
  checkOptionNames(`The level "${name}"`, declared[name] ?? {}, ['roles', 'permissions'])
  const lists = [roles, permissions].filter((list) => list !== undefined)
  if (lists.length > 0 && lists.every((list) => Array.isArray(list) && list.length > 0)) {
    return { name, roles, permissions }
  }
  throw invalidContract(
    `A resource has the level "${name}", but not who has it. Give it as the second argument: ` +
      `{ ${name}: { roles: ['${name}'] } }.`,
  )
}

function checkFields(fields: readonly Field[]): void {
  for (const field of fields) {
    const owner = `The field "${field.name}" of a resource`
    if (!isSchema(field.schema)) throw invalidContract(`${owner} is not a schema. Give one.`)
    if (fields.find(({ name }) => name === field.name) !== field) {
      throw invalidContract(`${owner} is in two levels. Keep one, which may name several roles.`)
    }
  }
}

function familyOf(fields: readonly Field[]): Schema {
  const absent = fields.filter(({ schema }) => mayBeAbsent(schema))
  const objectWith = (shown: readonly Field[], isView = false): Schema =>
    objectOf(Object.fromEntries(shown.map(({ name, schema }) => [name, schema])), {
      optional: shown
        .filter(
          (field) => (field.level && !isView) || absent.some(({ name }) => name === field.name),
        )
        .map(({ name }) => name),
    })
  const own = [...new Set(fields.flatMap(({ level }) => level ?? []))]
  const whole = objectWith(fields)
  const open = objectWith(fields.filter(({ level }) => !level))

  const access = own.map((level) => {
    const { name, ...rights } = level
    const names = fields.filter((field) => field.level === level).map((field) => field.name)
    return [name, JSON.parse(JSON.stringify({ ...rights, fields: names }))]
  })
  const describe = (side: Side) => ({
    ...shapeOf(whole, side),
    ...(own.length > 0 && { 'x-access-levels': Object.fromEntries(access) }),
  })

  // Wherever the caller is not known, such as in the data of an error, only `open` is sent.
  const base = defineSchema(
    (value) => runSchema(open, value),
    hasShape(whole) ? describe : undefined,
  )
  return withFamily(base, {
    levels: [...new Set([...own, ...levelsOf(fields.map(({ schema }) => schema))])],
    narrow: (audience) =>
      objectWith(
        fields
          .filter(({ level }) => !level || audience.sees(level))
          .map((field) => ({ ...field, schema: narrow(field.schema, audience) })),
        audience.isView,
      ),
  })
}

/** JSON Schema cannot say whether a value is optional, so this validates `undefined`. */
function mayBeAbsent(schema: Schema): boolean {
  try {
    const result = (schema['~standard'] as StandardSchemaV1.Props).validate(undefined)
    if (!isPromise(result)) return !result.issues && result.value === undefined
    result.then(undefined, () => {})
  } catch {
    // The schema throws on `undefined`, so the value is required.
  }
  return false
}

function withMethods(schema: Schema, isView = false): Schema {
  return Object.freeze({
    ...schema,
    view(...names: string[]): Schema {
      if (isView) throw invalidContract('view() was called on a view. Call it on the resource.')
      return withMethods(narrow(schema, viewOf(schema, names)), true)
    },
    array: () => withMethods(listOf(schema), isView),
    nullable: () => withMethods(orAbsent(schema, null), isView),
    optional: () => withMethods(orAbsent(schema, undefined), isView),
    // What Zod 3 and Valibot call on the parts of their own schemas.
    _parse: refuseMisplaced,
    '~run': refuseMisplaced,
  })
}

function viewOf(schema: Schema, names: readonly string[]): Audience {
  const levels = [AUTHENTICATED, ADMIN, ...levelsOf([schema])]
  const known = [...new Set(['public', ...levels.map(({ name }) => name)])]
  if (names.length === 0 || names.some((name) => !known.includes(name))) {
    throw invalidContract(
      `There is no view "${names.join(', ')}". Use some of: ${known.join(', ')}.`,
    )
  }
  const shown = names.some((name) => name !== 'public') ? [...names, AUTHENTICATED.name] : []
  return { isView: true, sees: ({ name }) => shown.includes(name) }
}
