import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestProject } from 'vitest/node'
import { install, pack } from '../support/packed.js'

declare module 'vitest' {
  interface ProvidedContext {
    /** The `tenon` command of the packed package, installed outside the checkout. */
    tenon: string
  }
}

/** Packs and installs once, for all the files of this suite. */
export default async function setup({ provide }: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'tenon-'))
  await install(join(folder, 'tools'), [await pack(folder)])
  provide('tenon', join(folder, 'tools/node_modules/.bin/tenon'))
  return () => rmSync(folder, { recursive: true, force: true })
}
