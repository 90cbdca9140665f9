import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { TenonError } from '../../common/error.js'
import { BuildError } from '../build/diagnostic.js'
import { findLayout } from '../build/layout.js'
import { useContract } from '../build/local-module.js'
import type { Draft } from './draft.js'

/**
 * Throws if a draft would break the contract, as a second route on one path does. The check is
 * skipped if the project is not installed yet, or its contract is already broken.
 */
export async function checkContract(draft: Draft): Promise<void> {
  const { root } = draft
  const unsaved = new Map(
    draft.paths.map((path) => [join(realpathSync(root), path), draft.read(path)]),
  )
  const errorWith = async (changes: { unsaved?: typeof unsaved }): Promise<unknown> => {
    try {
      return await useContract({ ...findLayout({ root }), ...changes }, () => undefined)
    } catch (error) {
      return error
    }
  }
  const failure = await errorWith({ unsaved })
  if (!(failure instanceof BuildError) || (await errorWith({}))) return
  const causes = failure.diagnostics.map(({ message }) => message).join('\n')
  throw new TenonError(
    'INVALID_CONTRACT',
    `This would break the contract, so nothing was written. ${causes}`,
  )
}
