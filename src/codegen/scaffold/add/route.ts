import { join } from 'node:path'
import { defineContract } from '../../../contract/define/define-contract.js'
import { type Method, route } from '../../../contract/route.js'
import {
  checkIdentifier,
  invalidArgument,
  type Name,
  parseName,
} from '../../../sources/shorthand/names.js'
import { sourceError } from '../../../sources/source-error.js'
import { membersOf } from '../../code/edit-source.js'
import { Code, expression } from '../../code/expression.js'
import type { Draft } from '../draft.js'
import { type Field, fieldImports, parseFields } from '../fields.js'
import { addArea, areaValues, findHome, register } from '../project.js'
import { renderFolder } from '../templates.js'
import { routeAuth } from './route-auth.js'

interface RouteOptions {
  /** `group.route`, or a group alone. */
  readonly name: string
  /** The fields of the query for GET and DELETE, and otherwise of the body. */
  readonly fields: readonly string[]
  readonly returns?: readonly string[]
  readonly method?: string
  readonly path?: string
  readonly auth?: string
  readonly module?: string
}

const USED_IN_TEMPLATES = ['contract', 'group', 'prose', 'refuse', 'route', 'z']

/** Adds a route to a group, new or not, with a handler that returns 501. */
export function addRoute(draft: Draft, options: RouteOptions): void {
  const method = (options.method ?? 'GET').toUpperCase() as Method
  const [first = '', second, ...deeper] = options.name.split('.')
  if (deeper.length > 0) throw invalidArgument('Name a route as group.route, with one dot.')
  const group = parseName(first, 'A group of routes')
  const own = parseName(second ?? method.toLowerCase(), 'A route')
  checkIdentifier(group.camel, USED_IN_TEMPLATES)
  const home = findHome(draft, options.module)
  const values = areaValues(home, group)
  const file = (name: string): string => `${home.folder}/${group.kebab}/${name}.ts`
  if (!draft.has(file('routes'))) {
    const prefix = options.path === undefined ? `/api/${group.kebab}` : undefined
    const settings = expression({ prefix, tags: [group.kebab] })
    addArea(draft, { home, name: group }, renderFolder('area', { ...values, settings }))
  }

  const shared = membersOf(draft.read(file('routes')), [group.camel, 'group()', 0])
  if (!shared) {
    const remedy = `Write it as: const ${group.camel} = group({ … }, { … })`
    throw sourceError(
      { file: join(draft.root, file('routes')) },
      `The group's options cannot be read. ${remedy}`,
    )
  }
  const hasPrefix = shared.includes('prefix')
  const inheritsAuth = options.auth === undefined && shared.includes('auth')
  const path = options.path ?? usualPath(hasPrefix ? undefined : group, second && own)
  // The contract would reject a bad name, method or path only when the app next starts.
  defineContract({ routes: { [own.camel]: route({ method, path, responses: { 204: null } }) } })
  const [inputs, outputs] = [parseFields(options.fields), parseFields(options.returns ?? [])]
  const definition = {
    method,
    path,
    summary: own.words.replace(/^./, (letter) => letter.toUpperCase()),
    auth: inheritsAuth ? undefined : new Code(routeAuth(draft, options.auth).code),
    [['GET', 'HEAD', 'DELETE'].includes(method) ? 'query' : 'body']: objectOf(inputs),
    responses: outputs.length > 0 ? { 200: objectOf(outputs) } : { 204: null },
  }
  const helpers = fieldImports([...inputs, ...outputs]).match(/\w+/g) ?? []
  register(draft, file('routes'), {
    name: own.camel,
    into: [group.camel, 'group()', 1],
    code: `${own.camel}: ${expression(new Code('route', [definition]), '    ', 100).replaceAll('\n    ', '\n')}`,
    imports: [
      ['{ route }', 'tenonkit'],
      ...(inputs.length + outputs.length > 0 ? [['{ z }', 'zod'] as const] : []),
      ...helpers.map((name) => [`{ ${name} }`, `${values.src}/fields.js`] as const),
    ],
  })
  register(draft, file('handlers'), {
    name: own.camel,
    into: [group.camel],
    code: `${own.camel}() {\n  throw refuse('NOT_IMPLEMENTED')\n}`,
    imports: [['{ refuse }', 'tenonkit/server']],
  })
}

function usualPath(...names: (Name | '' | undefined)[]): string {
  return `/${names.flatMap((name) => (name ? name.kebab : [])).join('/')}`
}

function objectOf(fields: readonly Field[]): Code | undefined {
  const members = fields.map(({ name, zod, optional }) => [
    name,
    new Code(optional ? `${zod}.optional()` : zod),
  ])
  return fields.length > 0 ? new Code('z.object', [Object.fromEntries(members)]) : undefined
}
