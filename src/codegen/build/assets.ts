import { readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import type { OnLoadResult, Plugin } from 'esbuild'
import { type Node, nameOf, parseSource } from '../code/parse-source.js'
import { portable } from '../generate/paths.js'

export const fromRoot = (root: string, path: string): string => portable(relative(root, path))

/** Whether `path` is this folder or lies below it. Both are full paths. */
export const isWithin = (folder: string, path: string): boolean =>
  join(path, sep).startsWith(join(folder, sep))

/** The files at or below a path, except hidden ones, such as `.env`, and node_modules. */
export function filesAt(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats ? [path] : []
  const names = readdirSync(path).filter((name) => !/^\.|^node_modules$/.test(name))
  return names.sort().flatMap((name) => filesAt(join(path, name)))
}

/**
 * Bundling breaks the relative paths in `new URL('…', import.meta.url)`. This esbuild plugin
 * replaces each with what `moveTo` returns for it.
 */
export function rewriteAssetUrls(
  root: string,
  moveTo: (path: string) => string | undefined,
): Plugin {
  function rewrite(text: string, file: string): OnLoadResult {
    const { nodes, error } = parseSource(text, file)
    // If the syntax really is wrong, esbuild reports that itself.
    if (nodes.length === 0) {
      const message = `${fromRoot(root, file)}: ${error?.message}. Its new URL() paths are not updated.`
      return { warnings: [{ text: message }] }
    }
    let [contents, copied] = ['', 0]
    for (const literal of nodes.flatMap(relativeUrlIn).sort((a, b) => a.start - b.start)) {
      const target = nameOf(literal) ?? ''
      const path = resolve(dirname(file), target)
      const moved = /^[^:]+$/.test(target) && path !== root && isWithin(root, path) && moveTo(path)
      if (!moved) continue
      contents +=
        text.slice(copied, literal.start) +
        JSON.stringify(moved + (target.endsWith('/') ? '/' : ''))
      copied = literal.end
    }
    return { contents: contents + text.slice(copied), loader: 'default' }
  }

  return {
    name: 'rewrite-asset-urls',
    setup(esbuild) {
      esbuild.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, ({ path }) => {
        if (relative(root, path).includes('node_modules')) return undefined
        const text = readFileSync(path, 'utf8')
        return text.includes('import.meta.url') ? rewrite(text, path) : undefined
      })
    },
  }
}

/** The string literal in `new URL('…', import.meta.url)`. */
function relativeUrlIn(node: Node): Node[] {
  if (node.type !== 'NewExpression' || nameOf(node.callee) !== 'URL') return []
  const [target, base] = node.arguments
  const isMeta = base?.type === 'MemberExpression' && base.object.type === 'MetaProperty'
  return isMeta && nameOf(base) === 'url' && target?.type === 'StringLiteral'
    ? [target as Node]
    : []
}
