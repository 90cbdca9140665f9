import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, symlinkSync } from 'node:fs'
import { rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import type { TestProject } from 'vitest/node'
import { install, pack } from '../support/packed.js'
import { root } from '../support/repository.js'
import { extract, RELEASE } from './history.js'

declare module 'vitest' {
  interface ProvidedContext {
    /** A user's project outside the checkout, with today's packed package installed. */
    project: string
    /** The files of the release. Code in there takes `tenonkit` to mean the release itself. */
    release: string
  }
}

/** Packs and installs once, for all the files of this suite. */
export default async function setup({ provide }: TestProject) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tenon-')))
  const remove = () => rm(folder, { recursive: true, force: true })
  const project = join(folder, 'project')
  // Below the project, so that the release and today's package see one copy of each library.
  const release = join(project, 'release')
  try {
    await extract(RELEASE, release)
    await install(project, [await pack(folder)])
    lendPackages(project)
  } catch (error) {
    await remove()
    throw error
  }
  provide('project', project)
  provide('release', release)
  return remove
}

/** Links the checkout's packages in, for the peers and tools that a user would install too. */
function lendPackages(project: string) {
  const from = join(root, 'node_modules')
  const names = readdirSync(from)
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) =>
      name.startsWith('@') ? readdirSync(join(from, name)).map((one) => join(name, one)) : name,
    )
  for (const name of names) {
    const link = join(project, 'node_modules', name)
    if (existsSync(link)) continue
    mkdirSync(dirname(link), { recursive: true })
    symlinkSync(join(from, name), link, 'junction')
  }
}
