import {
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { inject } from 'vitest'
import { root } from '../support/repository.js'
import { attempt, run } from '../support/run.js'
import { writeFiles } from '../support/temporary-folder.js'

export const tenon = inject('tenon')

export function projectAt(folder: string) {
  const read = (name: string) => readFileSync(join(folder, name), 'utf8')
  const local = (line: string) => {
    const [command, ...args] = line.split(' ')
    return [command === 'npm' ? command : join(folder, 'node_modules/.bin', `${command}`), ...args]
  }
  return {
    folder,
    read,
    write: (files: Record<string, string>) => writeFiles(folder, files),
    replace(name: string, from: string, to: string) {
      if (!read(name).includes(from)) throw new Error(`${name} has no ${from}`)
      writeFileSync(join(folder, name), read(name).replace(from, to))
    },
    /** Runs npm or one of the project's commands, and throws if it fails. */
    run: (line: string, ...more: string[]) => run(folder, [...local(line), ...more]),
    attempt: (line: string) => attempt(folder, local(line)),
  }
}

/** A new project whose packages are links to the packed Tenon and the checkout's, to spare an install. */
export async function linkedProject(outer: string, flags: string[] = []) {
  await run(outer, [tenon, 'init', 'app', '--yes', '--tenon', '*', ...flags])
  const modules = join(outer, 'app/node_modules')
  mkdirSync(join(modules, '.bin'), { recursive: true })
  const installed = join(realpathSync(tenon), '../../..')
  // Node follows a link to where a package really is, and Tenon looks for its peers from there.
  for (const folder of [modules, join(installed, '..')]) {
    for (const name of readdirSync(join(root, 'node_modules'))) {
      if (!name.startsWith('.')) link(join(root, 'node_modules', name), join(folder, name))
    }
  }
  link(installed, join(modules, 'tenonkit'))
  link(tenon, join(modules, '.bin/tenon'))
  for (const name of ['tsc', 'biome', 'vitest', 'vite']) {
    link(join(root, 'node_modules/.bin', name), join(modules, '.bin', name))
  }
  return projectAt(join(outer, 'app'))
}

function link(target: string, path: string) {
  try {
    symlinkSync(target, path)
  } catch (error) {
    if (Object(error).code !== 'EEXIST') throw error
  }
}
