import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createJiti, type Jiti, type JitiOptions } from 'jiti'
import { generatedContractAsScript } from './generated-contract.js'

/** As much of Babel's paths as the plugin needs. */
interface Literal {
  readonly key: unknown
  readonly node: { value: string }
  readonly parent: { readonly callee?: { readonly type: string } }
}

/** A path or an alias that ends in `.js`. In a package's name, that ending may be all it exports. */
const OWN_FILE = /^((?:\.\.?|[@~])\/.*)\.js$/

/** jiti finds `x.ts` as `./x.js`, as TypeScript does, but `x.tsx` only as `./x`. */
const withoutEndings = {
  visitor: {
    // At once, since jiti's own plugins rewrite `import()` as they come to it.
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
    transformOptions: { babel: { plugins: [withoutEndings] } },
    // jiti's usual cache, which lies beside this, does not tell these settings from others.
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
