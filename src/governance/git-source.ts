import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, posix, sep } from 'node:path'
import { TenonError } from '../common/error.js'

/** A file as it was at a commit, written `ref:path`. */
interface GitSource {
  readonly ref: string
  readonly path: string
  /** What messages call the ref, if not by its own name. */
  readonly label?: string
}

/** A temporary checkout of a commit. */
interface Checkout {
  readonly file: string
  /** Rewrites the temporary paths in a text as `ref:path`. */
  toRefPaths(text: string): string
}

/** Parses `ref:path`. Returns undefined for an existing file, a URL or a Windows drive path. */
export function gitSource(source: string): GitSource | undefined {
  if (existsSync(source) || /^([a-z]+:\/\/|[a-z]:[\\/])/i.test(source)) return undefined
  // A ref such as `main@{2025-01-01 12:00}` has colons of its own.
  const [, ref, path] = /^((?:[^:{]|\{[^}]*\})+):(.+)$/.exec(source) ?? []
  return ref && path ? { ref, path: path.replaceAll(sep, '/') } : undefined
}

/**
 * Calls `work` with a file from another commit. The whole commit is written to a temporary folder,
 * so that imports and references resolve as they did then. The repository is left untouched.
 */
export async function withCheckout<T>(
  source: GitSource,
  work: (checkout: Checkout) => Promise<T>,
): Promise<T> {
  const { top, tree, path } = locate(source)
  const outer = realpathSync(mkdtempSync(join(tmpdir(), 'tenon-git-')))
  const root = join(outer, 'tree')
  const toRefPaths = (text: string): string =>
    text.replaceAll(root + sep, `${source.label ?? source.ref}:`)
  try {
    mkdirSync(root)
    const env = { GIT_INDEX_FILE: join(outer, 'index'), GIT_LFS_SKIP_SMUDGE: '1' }
    const plain = ['-C', top, '-c', 'core.sparseCheckout=false', '-c', 'core.splitIndex=false']
    for (const args of [
      ['read-tree', tree],
      ['checkout-index', '--all', `--prefix=${root}/`],
    ]) {
      const { ok, text } = git([...plain, ...args], env)
      if (!ok) throw failure(source, `git could not write the commit out: ${text}`)
    }
    const manifests = git(['-C', top, 'ls-files', '-z', '*package.json'], env).text.split('\0')
    linkPackages(top, root, [...manifests, path])
    return await work({ file: join(root, path), toRefPaths })
  } catch (error) {
    if (error instanceof TenonError) error.message = toRefPaths(error.message)
    throw error
  } finally {
    rmSync(outer, { recursive: true, force: true })
  }
}

function locate(source: GitSource): { top: string; tree: string; path: string } {
  const { ref } = source
  const top = git(['rev-parse', '--show-toplevel'])
  if (!top.ok) {
    const message = 'There is no such file, and no git repository here to look in. Check the path.'
    throw failure(source, message)
  }
  const tree = git(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{tree}`])
  if (!tree.ok) {
    const message = `git knows no "${ref}". Check the name; in CI, fetch it first, as clones there are shallow.`
    throw failure(source, message)
  }
  // As in git, a path is relative to the root unless it starts with a dot. The cwd is tried next.
  const nearby = posix.join(git(['rev-parse', '--show-prefix']).text, source.path)
  const choices = /^\.\.?\//.test(source.path) ? [nearby] : [posix.normalize(source.path), nearby]
  const path = choices.find(
    (one) => !/^\.\.(\/|$)/.test(one) && git(['cat-file', '-e', `${tree.text}:${one}`]).ok,
  )
  if (path === undefined) {
    throw failure(source, `"${ref}" has no such file. Check the path.`, 'NOT_IN_COMMIT')
  }
  return { top: top.text, tree: tree.text, path }
}

/** Packages are not committed, so the current `node_modules` folders are linked into the checkout. */
function linkPackages(top: string, root: string, files: readonly string[]): void {
  const linkModules = (from: string, to: string): boolean => {
    const [target, link] = [join(from, 'node_modules'), join(to, 'node_modules')]
    const isLinked = existsSync(target) && existsSync(to) && !existsSync(link)
    if (isLinked) symlinkSync(target, link, 'junction')
    return isLinked
  }
  for (const file of files) {
    for (let folder = file; folder !== '.'; ) {
      folder = posix.dirname(folder)
      linkModules(join(top, folder), join(root, folder))
    }
  }
  for (let above = top; above !== dirname(above) && !linkModules(dirname(above), dirname(root)); )
    above = dirname(above)
}

/** Runs git. `text` is its stdout or, if it failed, its stderr. */
export function git(args: readonly string[], env: object = {}): { ok: boolean; text: string } {
  const { status, stdout, stderr, error } = spawnSync('git', args, {
    encoding: 'utf8',
    maxBuffer: Infinity,
    env: { ...process.env, ...env },
  })
  if (error)
    throw new TenonError(
      'NO_GIT',
      `git could not be run (${error.message}). Install it, or give a file.`,
    )
  return { ok: status === 0, text: status === 0 ? stdout.replace(/\r?\n$/, '') : stderr.trim() }
}

function failure(
  { ref, path }: GitSource,
  message: string,
  code = 'INVALID_GIT_SOURCE',
): TenonError {
  return new TenonError(code, `${ref}:${path}: ${message}`)
}
