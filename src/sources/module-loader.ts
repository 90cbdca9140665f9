import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createJiti, type Jiti, type JitiOptions } from 'jiti'
import { generatedContractAsScript } from './generated-contract.js'

/** The fields of Babel's NodePath that the plugin uses. */
interface Literal {
  readonly key: unknown
  readonly node: { value: string }
  readonly parent: { readonly callee?: { readonly type: string } }
}

/** A path or an alias that ends in `.js`. A package may export a subpath only with that extension. */
const OWN_FILE = /^((?:\.\.?|[@~])\/.*)\.js$/

/** jiti finds `x.ts` as `./x.js`, as TypeScript does, but `x.tsx` only as `./x`. */
const stripJsExtensions = {
  visitor: {
    // Traverses up front, since jiti's own plugins rewrite `import()` when they visit it.
    Program: (program: { traverse(visitor: object): void }) =>
      program.traverse({
        StringLiteral({ key, node, parent }: Literal): void {
          const isImported = key === 'source' || parent.callee?.type === 'Import'
          if (isImported) node.value = node.value.replace(OWN_FILE, '$1')
        },
      }),
  },
}

/** Finds and runs the modules of the project that `file`, a full path, belongs to. */
export function moduleLoader(file: string): Jiti {
  // The classic form loads without React, for a contract that imports components it never renders.
  const runtime = hasReact(file) ? 'automatic' : 'classic'
  const options: JitiOptions = {
    interopDefault: false,
    tsconfigPaths: true,
    jsx: { runtime },
    transformOptions: { babel: { plugins: [stripJsExtensions] } },
    // A separate cache, since the key of jiti's default one does not include these settings.
    fsCache: process.env.JITI_FS_CACHE !== 'false' && join(tmpdir(), `jiti-tenon-${runtime}`),
  }
  const babel = createJiti(file, { ...options, tsconfigPaths: false, fsCache: false })
  return createJiti(file, {
    ...options,
    transform: (module) => ({
      code: (module.async && generatedContractAsScript(module.source)) || babel.transform(module),
    }),
  })
}

function hasReact(file: string): boolean {
  try {
    return Boolean(createRequire(file).resolve('react/jsx-runtime'))
  } catch {
    return false
  }
}
