import { checkIdentifier, parseName } from '../../../sources/shorthand/names.js'
import { expression } from '../../code/expression.js'
import { nameOf, parseSource } from '../../code/parse-source.js'
import type { Draft } from '../draft.js'
import { HANDLERS, type Home, link, moduleHome, ROUTES, register } from '../project.js'
import { renderFolder } from '../templates.js'

const CONFIG = 'tenon.config.ts'
const SERVER = 'src/test-server.ts'

/** Adds a module: a contract and handlers of its own, which the app serves with the others. */
export function addModule(draft: Draft, options: { readonly name: string }): Home {
  const name = parseName(options.name, 'A module')
  checkIdentifier(name.camel)
  const home = moduleHome(name)
  const from = (file: string): string => `./modules/${name.kebab}/${file}.js`
  const routes = { name: name.camel, into: ROUTES, exported: 'default' }
  const handlers = { name: name.camel, into: HANDLERS, exported: 'handlers' }
  link(draft, 'src/contract.ts', { ...routes, from: from('contract') })
  link(draft, 'src/handlers.ts', { ...handlers, from: from('handlers') })
  const values = { name: name.kebab, secured: draft.has('src/security.ts') }
  for (const [path, text] of renderFolder('module', values)) {
    draft.create(`${home.folder}/${path}`, text)
  }
  const nodesOf = (path: string) => (draft.has(path) ? parseSource(draft.read(path)).nodes : [])
  // A configuration that lists the whole app covers this module too.
  const listsApp = nodesOf(CONFIG).some((one) => nameOf(one)?.includes('src/contract.ts'))
  if (draft.has(CONFIG) && !listsApp) {
    const isServed = nodesOf(SERVER).some(({ type }) => type === 'ExportDefaultDeclaration')
    const settings = { source: `${home.folder}/contract.ts`, server: isServed ? SERVER : undefined }
    const code = `${name.camel}: ${expression(settings, '', name.camel.length + 7)}`
    register(draft, CONFIG, { name: name.camel, into: ['modules:'], code })
  }
  return home
}
