import { type Addition, type AddOptions, add } from '../../codegen/scaffold/add/add.js'
import { reportWrites } from '../output/report-writes.js'
import { note } from '../output/terminal.js'

export async function runAdd(kind: string, options: AddOptions): Promise<void> {
  const { written, advice } = await add(kind as Addition, options)
  reportWrites(written, options)
  if (advice) note(advice)
}
