import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

interface Manifest {
  readonly version: string
  readonly files: readonly string[]
  readonly engines: object
  readonly dependencies: object
  readonly devDependencies: object
}

/** The folder of the copy of Tenon that is running. */
export const OWN_PACKAGE = fileURLToPath(new URL('../../..', import.meta.url))

export const ownManifest = (): Manifest =>
  JSON.parse(readFileSync(join(OWN_PACKAGE, 'package.json'), 'utf8'))
