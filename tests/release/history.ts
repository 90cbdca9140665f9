import { mkdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../support/repository.js'
import { attempt, run } from '../support/run.js'

/** The commit of the release whose programs must keep working. */
export const RELEASE = '697cff95ae58ed06874a08aa6dd46ea0d6e141f4'

/** Writes the files of a commit to a folder. They come from git, so no later change can edit them. */
export async function extract(commit: string, folder: string) {
  const { code, stderr } = await attempt(root, ['git', 'cat-file', '-e', `${commit}^{commit}`])
  if (code !== 0) {
    throw new Error(
      `The release ${commit} is not in this checkout's history. In a shallow clone, run ` +
        `"git fetch --unshallow"; anywhere else, clone the repository in full.\n${stderr}`,
    )
  }
  mkdirSync(folder, { recursive: true })
  const archive = join(folder, 'release.tar')
  await run(root, ['git', 'archive', '--output', archive, commit])
  await run(folder, ['tar', '-xf', archive])
  rmSync(archive)
}
