import { spawnSync } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { TenonError } from '../../common/error.js'
import { childPointer } from '../../common/json-pointer.js'
import { explainMissingPeer } from '../../common/optional-peer.js'
import type { SourceDocument } from '../description.js'
import type { Problem } from './index.js'

const PACKAGE = '@stoplight/spectral-cli'

interface Result {
  readonly code: string
  readonly message: string
  /** 0 is an error and 1 a warning. The rest are hints. */
  readonly severity: number
  readonly path: readonly string[]
}

/** The files that Spectral itself looks for in the working folder. */
export const RULESET_FILES = ['yaml', 'yml', 'json', 'js', 'mjs'].map((type) => `.spectral.${type}`)

/** Runs a ruleset with the Spectral that is installed beside it. Throws `MISSING_PEER` if none is. */
export function runSpectral({ document, locate }: SourceDocument, ruleset: string): Problem[] {
  if (!existsSync(ruleset))
    throw new TenonError('FILE_NOT_FOUND', `${ruleset}: There is no such ruleset. Check the path.`)
  const command = spectralCommand(ruleset)
  const folder = mkdtempSync(join(tmpdir(), 'tenon-spectral-'))
  try {
    // Passing the loaded document lets Spectral lint contracts and commits too, without fetching.
    const [input, output] = [join(folder, 'openapi.json'), join(folder, 'results.json')]
    writeFileSync(input, JSON.stringify(document))
    const flags = ['--ruleset', resolve(ruleset), '--format', 'json', '--output', output]
    const args = [command, 'lint', input, ...flags]
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' })
    if ((status !== 0 && status !== 1) || !existsSync(output)) {
      throw new TenonError(
        'SPECTRAL_FAILED',
        `${ruleset}: Spectral could not run this ruleset. Correct it.\n${stderr.trim()}`,
      )
    }
    const results: Result[] = JSON.parse(readFileSync(output, 'utf8'))
    return results
      .filter(({ severity }) => severity <= 1)
      .map(({ code, message, severity, path }) => {
        const pointer = path.reduce(childPointer, '')
        return {
          rule: `spectral/${code}`,
          severity: severity === 0 ? 'error' : 'warning',
          message,
          pointer,
          location: locate?.(pointer),
        }
      })
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

function spectralCommand(ruleset: string): string {
  try {
    const require = createRequire(resolve(ruleset))
    const manifest = require.resolve(`${PACKAGE}/package.json`, {
      paths: [dirname(resolve(ruleset)), process.cwd()],
    })
    return join(dirname(manifest), require(manifest).bin.spectral)
  } catch (error) {
    throw explainMissingPeer(error, {
      install: `--save-dev ${PACKAGE}`,
      feature: `The ruleset ${ruleset}`,
    })
  }
}
