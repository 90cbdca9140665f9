import { existsSync, readdirSync } from 'node:fs'
import { posix } from 'node:path'
import picomatch from 'picomatch'
import { TenonError } from '../../common/error.js'
import { git } from '../git-source.js'

/** The matcher returns the last glob that matches a path or a parent folder. `!` excludes. */
export function matcherOf(globs: readonly string[]): (path: string) => string | undefined {
  const rules = globs.map((glob) => {
    const pattern = glob.replace(/^!?(\.?\/)?|\/$/g, '') || '**'
    return { glob, matches: picomatch([pattern, `${pattern}/**`], { dot: true }) }
  })
  return (path) => {
    const glob = rules.findLast(({ matches }) => matches(path))?.glob
    return glob?.startsWith('!') ? undefined : glob
  }
}

/** The paths that a git command prints with `-z`. */
export function gitPaths(args: readonly string[]): string[] {
  const { ok, text } = git(args)
  if (!ok) throw new TenonError('GIT_FAILED', `"git ${args[0]}" failed: ${text}`)
  return text.split('\0').filter(Boolean)
}

/** Whether git tracks the working folder. */
export function isInRepository(): boolean {
  const { ok, text } = git(['rev-parse', '--is-inside-work-tree'])
  return ok && text === 'true'
}

const isInstalled = (path: string): boolean => /(^|\/)(node_modules|\.git)(\/|$)/.test(path)

/** The files that git does not know yet, and does not ignore. */
export const untrackedFiles = (): string[] =>
  gitPaths(['ls-files', '-z', '--others', '--exclude-standard']).filter((one) => !isInstalled(one))

/** The files under the working folder, except installed packages and git-ignored files. */
export function projectFiles(): string[] {
  // In a git-ignored folder, git would list nothing and every check would pass.
  if (!isInRepository() || git(['check-ignore', '--quiet', '.']).ok) return filesBelow('.')
  return [...gitPaths(['ls-files', '-z']), ...untrackedFiles()].filter(existsSync).sort()
}

function filesBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name)
    if (isInstalled(path)) return []
    return entry.isDirectory() ? filesBelow(path) : path
  })
}
