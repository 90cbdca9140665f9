import { spawnSync } from 'node:child_process'

/** Runs `git init`, which `tenon check` needs, unless the folder is in one or git is missing. */
export function initRepository(folder: string): void {
  const git = (...args: string[]): number | null =>
    spawnSync('git', args, { cwd: folder, stdio: 'ignore' }).status
  if (git('rev-parse', '--git-dir') !== 0) git('init', '--quiet', '--initial-branch=main')
}
