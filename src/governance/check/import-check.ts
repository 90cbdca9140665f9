import { readFileSync, realpathSync, statSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { dirname, posix, relative, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { createJiti, type Jiti } from 'jiti'
import { pathsOf, readLedger } from '../../codegen/generate/ledger.js'
import { portable } from '../../codegen/generate/paths.js'
import { ownerOf } from '../../codegen/generate/plan.js'
import { TenonError } from '../../common/error.js'
import { isModule } from '../../sources/load-source.js'
import type { Project } from '../project/project.js'
import type { ModuleSettings } from '../project/settings.js'
import { type Check, errorIn, skipped, type Violation } from './check.js'
import { matcherOf, projectFiles } from './files.js'
import { readImports } from './read-imports.js'

const TESTS = ['**/*.{test,spec,test-d}.*', '**/__tests__']

/** An import that resolves to a file outside `node_modules`. */
interface Link {
  readonly target: string
  readonly line: number
}

export const imports: Check = {
  name: 'imports',
  gate: 4,
  description: "no module imports another's code without declaring it",
  async run({ project }) {
    if (project.modules.length < 2) return skipped('there is one module')
    const moduleOf = owners(project)
    const linksOf = linker()
    const isIgnored = matcherOf(project.config.check?.ignoreImports ?? TESTS)
    const files = projectFiles().filter((file) => isModule(file) && !isIgnored(file))
    const violations: Violation[] = []
    for (const module of project.modules) {
      const providers = new Set((await project.needs(module.name)).map(({ provider }) => provider))
      const shared = new Set<string>()

      /** Follows an import through files that belong to no module. */
      const faultsVia = (target: string, way: readonly string[]): string[] => {
        const other = moduleOf(target)
        if (other === module || shared.has(target)) return []
        if (!other) {
          shared.add(target)
          return linksOf(target).flatMap((link) => faultsVia(link.target, [...way, target]))
        }
        const remedy = remedyFor(target, other, providers.has(other.name))
        const through = way.length > 0 ? `, by way of ${way.join(' → ')}` : ''
        const cause = `${module.name} imports ${target}, which belongs to ${other.name}${through}.`
        return remedy ? [`${cause} ${remedy}`] : []
      }

      for (const file of files.filter((one) => moduleOf(one) === module)) {
        for (const { target, line } of linksOf(file))
          violations.push(...faultsVia(target, []).map((fault) => errorIn(file, fault, line)))
      }
    }
    return { violations }
  },
}

/** What to do instead of importing a file of `owner`. Undefined if the import is allowed. */
function remedyFor(file: string, owner: ModuleSettings, isDeclared: boolean): string | undefined {
  if (!isDeclared)
    return `Add the operations that it needs of ${owner.name} to "dependsOn", and call them through its deps.`
  if (matcherOf(owner.exposes ?? [])(posix.relative(owner.root, file))) return undefined
  return `Call ${owner.name} through the generated deps, or list the file in its "exposes".`
}

/** A file belongs to the module that it is the source or an output of, or else to the nearest root. */
function owners({ modules }: Project): (file: string) => ModuleSettings | undefined {
  const byFile = new Map(modules.map((module) => [module.source, module]))
  for (const [key, entry] of readLedger()) {
    const module = modules.find(({ name }) => name === ownerOf(key)[0])
    if (module) for (const path of pathsOf(entry)) byFile.set(path, module)
  }
  const deepestFirst = modules.toSorted((a, b) => b.root.length - a.root.length)
  return (file) => {
    const [nearest, next] = deepestFirst.filter(
      ({ root }) => !posix.relative(root, file).startsWith('../'),
    )
    if (byFile.has(file) || !next || next.root !== nearest?.root) return byFile.get(file) ?? nearest
    throw new TenonError(
      'SHARED_ROOT',
      `${file} could belong to ${nearest.name} or to ${next.name}. Give each module its own "root".`,
    )
  }
}

/** Reads imports, and resolves them as a compiler does: by `paths`, `imports` and linked packages too. */
function linker(): (file: string) => Link[] {
  const resolvers = new Map<string, Jiti>()
  const top = realpathSync('.')

  function targetOf(specifier: string, file: string): string | undefined {
    // Tenon may be a linked package, but it never imports from the project.
    if (isBuiltin(specifier) || /^tenonkit(\/|$)/.test(specifier)) return undefined
    const folder = dirname(file)
    const jiti =
      resolvers.get(folder) ?? createJiti(resolve(file), { tsconfigPaths: true, jsx: true })
    resolvers.set(folder, jiti)
    const url = jiti.esmResolve(specifier, { try: true })
    const found = url?.startsWith('file:') ? fileURLToPath(url) : undefined
    // A types-only or not yet built file does not resolve, so its relative path is used as written.
    const written = specifier.startsWith('.') ? resolve(folder, specifier) : undefined
    const path = found ? realpathSync(found) : written
    return path && portable(relative(top, path))
  }

  return (file) => {
    const isCode = isModule(file) && statSync(file, { throwIfNoEntry: false })?.isFile()
    if (!isCode) return []
    return readImports(readFileSync(file, 'utf8')).flatMap(({ specifier, line }) => {
      const target = targetOf(specifier, file)
      return target && !/(^|\/)node_modules\//.test(target) ? { target, line } : []
    })
  }
}
