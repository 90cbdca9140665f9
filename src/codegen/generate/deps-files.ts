import { join } from 'node:path'
import { quote } from '../../common/string-literal.js'
import { Identifiers } from '../../openapi/import/identifiers.js'
import { memberName } from '../code/expression.js'
import { clientFiles } from '../import/generate.js'
import type { OutputFile } from '../output/write-files.js'
import type { Dependency } from './module.js'

/** Clients for the operations that a module has declared, without any of their providers' code. */
export function depsFiles(dependencies: readonly Dependency[], out: string): OutputFile[] {
  const clients = dependencies.flatMap(({ provider, narrowed }) =>
    clientFiles(narrowed(), join(out, provider.name)),
  )
  const text = indexText(dependencies.map(({ provider }) => provider.name))
  return [...clients, { path: join(out, 'index.ts'), text, format: 'typescript' }]
}

function indexText(providers: readonly string[]): string {
  if (providers.length === 0) return 'export type Deps = Record<string, never>\n'
  const identifiers = new Identifiers({ style: 'camel', fallback: 'module' })
  const lines = providers.map((name) => {
    const [key, contract] = [memberName(name), identifiers.claim(`${name} contract`)]
    const link = key === name ? `links.${name}` : `links[${key}]`
    return {
      import: `import ${contract} from ${quote(`./${name}/client.js`)}`,
      client: `  readonly ${key}: Client<typeof ${contract}>`,
      link: `  readonly ${key}: ClientOptions`,
      made: `    ${key}: createClient(${contract}, ${link}),`,
    }
  })
  const all = (part: keyof (typeof lines)[number]): string =>
    lines.map((line) => line[part]).join('\n')
  return `import { type Client, type ClientOptions, createClient } from 'tenonkit/client'
${all('import')}

/** The operations that this module may call. */
export interface Deps {
${all('client')}
}

/** How to reach each module: \`{ baseUrl }\` over HTTP, or \`inProcess(server)\`. */
export interface Links {
${all('link')}
}

export function createDeps(links: Links): Deps {
  return {
${all('made')}
  }
}
`
}
