import { realpathSync } from 'node:fs'
import { join } from 'node:path'
import { TenonError } from '../../common/error.js'
import { Faults } from '../build/diagnostic.js'
import { findLayout } from '../build/layout.js'
import { useContract } from '../build/local-module.js'
import type { Draft } from './draft.js'

/**
 * Refuses a draft that would break the contract, as a second route on one path does. Nothing can
 * be told of a project that is not installed yet, or whose contract is broken already.
 */
export async function checkContract(draft: Draft): Promise<void> {
  const { root } = draft
  const unsaved = new Map(
    draft.paths.map((path) => [join(realpathSync(root), path), draft.read(path)]),
  )
  const faultWith = async (changes: { unsaved?: typeof unsaved }): Promise<unknown> => {
    try {
      return await useContract({ ...findLayout({ root }), ...changes }, () => undefined)
    } catch (error) {
      return error
    }
  }
  const fault = await faultWith({ unsaved })
  if (!(fault instanceof Faults) || (await faultWith({}))) return
  const causes = fault.diagnostics.map(({ message }) => message).join('\n')
  throw new TenonError(
    'INVALID_CONTRACT',
    `This would break the contract, so nothing was written. ${causes}`,
  )
}
