import type { WriteOptions, Written } from '../../codegen/output/write-files.js'
import { note } from './terminal.js'

const DONE = { create: 'Created', update: 'Updated', keep: 'Unchanged' }
const PLANNED = { create: 'Would create', update: 'Would update', keep: 'Unchanged' }

export function reportWrites(files: readonly Written[], { dryRun }: WriteOptions): void {
  for (const { path, action } of files) note(`${(dryRun ? PLANNED : DONE)[action]} ${path}`)
}
