import { existsSync } from 'node:fs'
import { dirname, relative, resolve } from 'node:path'
import { TenonError } from '../../common/error.js'
import { git, withCheckout } from '../git-source.js'
import { Project } from '../project/project.js'
import { CONFIG_FILES, readConfig } from '../project/read-config.js'
import { settingsOf } from '../project/settings.js'
import { inProject } from './changed-files.js'
import { gitPaths, isInRepository, untrackedFiles } from './files.js'

/** The commit at which a change began. */
interface Base {
  readonly ref: string
  readonly commit: string
}

export interface ChangeOptions {
  /** Overrides `check.base`. */
  readonly base?: string | undefined
  /** Overrides the list from git. */
  readonly changedFiles?: readonly string[] | undefined
}

/** The difference between a project as it is on disk and as it was at its base. */
export class Change {
  readonly #project: Project
  readonly #ref: string | false | undefined
  readonly #listed: readonly string[] | undefined

  constructor(project: Project, { base, changedFiles }: ChangeOptions) {
    this.#project = project
    this.#ref = base ?? project.config.check?.base
    this.#listed = changedFiles && inProject(changedFiles)
  }

  /** The base, or the reason why none is expected. Throws if one is expected but not found. */
  base(): Base | string {
    const named = this.#ref
    if (named === false) return '"check.base" is false'
    if (!isInRepository()) {
      const remedy = 'Run "git init", or set "check.base" to false.'
      throw new TenonError('NO_BASE', `There is no git repository to find the base in. ${remedy}`)
    }
    if (named === undefined && git(['rev-list', '-1', '--all']).text === '' && !isCommit('HEAD'))
      return 'nothing is committed yet'
    const ref = (named === undefined ? usualBases() : [named]).find(isCommit)
    const mergeBase = ref ? git(['merge-base', '--end-of-options', ref, 'HEAD']) : undefined
    if (ref && mergeBase?.ok) return { ref, commit: mergeBase.text }
    const cause = ref
      ? `HEAD shares no history with "${ref}".`
      : `git knows no ${named ? `"${named}"` : 'main branch'}.`
    const remedy = 'Name the base with --base. In CI, fetch the history: clones there are shallow.'
    throw new TenonError('NO_BASE', `${cause} ${remedy}`)
  }

  /**
   * Committed, staged, edited and new files, or the reason why there is no base to compare with.
   * A renamed file counts under both names. An explicit list of files needs no repository.
   */
  files(): readonly string[] | string {
    if (this.#listed && this.#ref === undefined && !isInRepository()) return this.#listed
    const base = this.base()
    if (this.#listed) return this.#listed
    if (typeof base === 'string') return base
    const options = ['-z', '--name-only', '--no-renames', '--relative']
    return [...new Set([...gitPaths(['diff', ...options, base.commit, '--']), ...untrackedFiles()])]
  }

  /** Calls `work` with the project as of the base. Returns undefined if it did not exist then. */
  async atBase<T>(
    { ref, commit }: Base,
    work: (project: Project, folder: string) => Promise<T>,
  ): Promise<T | undefined> {
    const { file, config, modules } = this.#project
    const wasThere = (path: string): boolean => git(['cat-file', '-e', `${commit}:./${path}`]).ok
    const configFile = [file, ...CONFIG_FILES].find(wasThere)
    const anchor = configFile ?? modules.map(({ source }) => source).find(wasThere)
    if (anchor === undefined) return undefined
    const source = { ref: commit, path: `./${anchor}`, label: ref }
    return withCheckout(source, async (checkout) => {
      const folder = resolve(dirname(checkout.file), relative(dirname(anchor), '.'))
      const earlier = configFile ? await readConfig(checkout.file) : config
      // If the base has no config, today's is used, and some files that it names may not exist yet.
      const present = settingsOf(earlier, folder)
        .filter((module) => configFile || existsSync(module.source))
        .map((module) => ({ ...module, overlays: module.overlays.filter(existsSync) }))
      return work(new Project(file, earlier, { modules: present }), folder)
    })
  }
}

const isCommit = (ref: string): boolean =>
  git(['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`]).ok

function usualBases(): string[] {
  const target = process.env.GITHUB_BASE_REF || process.env.CI_MERGE_REQUEST_TARGET_BRANCH_NAME
  const branches = ['origin/HEAD', 'origin/main', 'origin/master', 'main', 'master']
  return target ? [`origin/${target}`, target] : branches
}
