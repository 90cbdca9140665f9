import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import type { Contract } from '../../contract/contract.js'
import type { Route } from '../../contract/route.js'
import { listRoutes, mapRoutes } from '../../contract/tree.js'
import { Identifiers } from '../../openapi/import/identifiers.js'
import { docComment } from '../code/comment.js'
import { Code, expression } from '../code/expression.js'
import type { OutputFile } from '../output/write-files.js'

interface HandlerFiles {
  /** Overwritten on every run. */
  readonly generated: readonly OutputFile[]
  /** Written only if missing; after that they belong to the user. */
  readonly startingPoints: readonly OutputFile[]
}

const CONTEXT = `import type { Principal } from 'tenonkit/server'

/** The \`ctx\` of every handler. */
export type Context = unknown

/** The \`user\` of every handler. */
export type User = Principal
`

const QUERIES = `import type { ClientOptions, HeaderValues } from 'tenonkit/client'
import { createQueries as queriesOf } from 'tenonkit/query'
import { createClient } from './client.js'

/** TanStack Query options and keys for each route of this API. */
export function createQueries<H extends HeaderValues = never>(options: ClientOptions<H>) {
  return queriesOf(createClient(options))
}
`

/** A file for each route's handler, so that a new route never touches the user's code. */
export function handlerFiles(
  contract: Contract,
  { out, context = CONTEXT }: { readonly out: string; readonly context?: string },
): HandlerFiles {
  const file = (name: string, text: string): OutputFile => ({
    path: join(out, `${name}.ts`),
    text,
    format: 'typescript',
  })
  return {
    generated: [file('handlers', treeFile(contract)), file('queries', QUERIES)],
    startingPoints: [
      file('handler-context', context),
      ...listRoutes(contract.routes).map((route) => file(stemOf(route), stubFile(route))),
    ].map((one) => ({ ...one, format: 'plain' })),
  }
}

/** What `tenon import --handlers` adds: the generated files, and the handlers that are missing. */
export function missingHandlers(contract: Contract, out: string, warn: (text: string) => void) {
  const { generated, startingPoints } = handlerFiles(contract, { out })
  const folder = join(out, 'handlers')
  const known = new Set(startingPoints.map(({ path }) => path))
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : []
  // A handler whose route is gone is the user's code, so it is reported and not deleted.
  for (const path of names.map((name) => join(folder, name))) {
    const isOrphan = /(?<!\.test)\.ts$/.test(path) && !known.has(path)
    if (isOrphan) warn(`${path} has no route any more. Remove it.`)
  }
  return [...generated, ...startingPoints.filter(({ path }) => !existsSync(path))]
}

const stemOf = ({ name }: Route): string => `handlers/${name.replaceAll('.', '/')}`

function treeFile({ routes }: Contract): string {
  const identifiers = new Identifiers({ style: 'camel', fallback: 'route' })
  const imports: string[] = []
  const tree = mapRoutes(routes, (route) => {
    const local = identifiers.claim(`on ${route.name}`)
    imports.push(`import { handle as ${local} } from './${stemOf(route)}.js'\n`)
    return new Code(local)
  })
  return `${imports.join('')}\nexport const handlers = ${expression(tree, '', 24)}\n`
}

function stubFile({ name, method, path, summary }: Route): string {
  const up = '../'.repeat(name.split('.').length)
  return `import { type Handler, refuse } from 'tenonkit/server'
import type contract from '${up}contract.js'
import type { Context, User } from '${up}handler-context.js'

type Route = typeof contract.routes.${name}

${docComment([`${method} ${path}`, summary])}export const handle: Handler<Route, Context, User> = () => {
  throw refuse('NOT_IMPLEMENTED')
}
`
}
