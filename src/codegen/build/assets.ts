import { readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import type { Plugin } from 'esbuild'
import { codeOnly } from '../code/edit-source.js'
import { portable } from '../generate/paths.js'

const OWN_URL = /\bnew URL\(\s*(['"])([^'"\\\n:]+)\1\s*,\s*import\.meta\.url\s*,?\s*\)/g

export const fromRoot = (root: string, path: string): string => portable(relative(root, path))

/** Whether `path` is this folder or lies below it. Both are full paths. */
export const isWithin = (folder: string, path: string): boolean =>
  join(path, sep).startsWith(join(folder, sep))

/** The files at or below a path, but for hidden ones, such as `.env`, and installed packages. */
export function filesAt(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats ? [path] : []
  const names = readdirSync(path).filter((name) => !/^\.|^node_modules$/.test(name))
  return names.sort().flatMap((name) => filesAt(join(path, name)))
}

/**
 * Bundling moves code away from the files that it names by `new URL('…', import.meta.url)`. This
 * points each such URL at what `moveTo` gives for its path.
 */
export function movingUrls(root: string, moveTo: (path: string) => string | undefined): Plugin {
  function rewrite(text: string, file: string): string {
    const code = codeOnly(text)
    return text.replace(OWN_URL, (whole: string, _quote, target: string, index: number) => {
      const path = resolve(dirname(file), target)
      const isOwn = code[index] === 'n' && path !== root && isWithin(root, path)
      const moved = isOwn && moveTo(path)
      if (!moved) return whole
      const url = JSON.stringify(moved + (target.endsWith('/') ? '/' : ''))
      // As many lines as before, so that diagnostics and source maps stay true.
      return `new URL(${url}, import.meta.url${whole.replace(/[^\n]/g, '')})`
    })
  }

  return {
    name: 'moving-urls',
    setup(esbuild) {
      esbuild.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, ({ path }) => {
        if (relative(root, path).includes('node_modules')) return undefined
        const text = readFileSync(path, 'utf8')
        if (!text.includes('import.meta.url')) return undefined
        return { contents: rewrite(text, path), loader: 'default' }
      })
    },
  }
}
