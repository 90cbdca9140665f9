import { join } from 'node:path'
import { API, SymbolFlags } from 'typescript/sync'
import { entries, root } from '../support/repository.js'

/** Every export of every subpath, as the compiler sees it. */
export function readExports() {
  const api = new API({ cwd: root })
  try {
    const { options } = api.parseConfigFile(join(root, 'tsconfig.json'))
    const files = entries.map(({ source }) => join(root, source))
    const { checker } = api.createProgram(files, options).getProject()
    return entries.flatMap(({ name: subpath }, index) =>
      checker.getExportsOfModule(checker.getSymbolOfSourceFile(files[index])).map((alias) => {
        const symbol = checker.getAliasedSymbol(alias)
        return {
          subpath,
          name: alias.name,
          kind: symbol.flags & SymbolFlags.Value && !isTypeOnly(alias) ? 'value' : 'type',
          /** Equal for two exports of one thing. */
          id: symbol.id,
          comment: symbol.getDocumentationComment(checker),
          members: membersOf(symbol, checker),
        }
      }),
    )
  } finally {
    api.close()
  }
}

/** Whether an export leaves out the value of what it names. */
export function isTypeOnly({ declarations: [handle] }) {
  const specifier = handle.resolve()
  return specifier.isTypeOnly || specifier.parent.parent.isTypeOnly
}

/** These were released before they were marked `@internal`, so they stay promised. */
const RELEASED_INTERNALS =
  `abort afterAuth afterReply afterValidation bytes captures cookieLines cursors
  dial handle makeAbortable refusal resuming trusts unrouted upgradable uploadBytes`.split(/\s+/)

const isInternal = (member, checker) =>
  member.getJsDocTags(checker).some(({ name }) => name === 'internal')

/** Leaves out what a dependency declares, and what is private, internal or only carries a type. */
function membersOf(symbol, checker) {
  if (!(symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class))) return []
  return checker
    .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))
    .filter(({ declarations }) => !declarations[0]?.path.includes('/node_modules/'))
    .filter(({ name }) => /^[$@a-z]/i.test(name))
    .filter((member) => RELEASED_INTERNALS.includes(member.name) || !isInternal(member, checker))
    .map(({ name, flags }) => (flags & SymbolFlags.Optional ? `${name}?` : name))
    .sort()
}
