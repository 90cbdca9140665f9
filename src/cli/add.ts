import { addJob } from '../codegen/scaffold/add/job.js'
import { addMigration } from '../codegen/scaffold/add/migration.js'
import { addModule } from '../codegen/scaffold/add/module.js'
import { addResource } from '../codegen/scaffold/add/resource.js'
import { addRoute } from '../codegen/scaffold/add/route.js'
import { addView } from '../codegen/scaffold/add/view.js'
import { checkContract } from '../codegen/scaffold/check-contract.js'
import { openProject } from '../codegen/scaffold/project.js'
import { tidy } from '../codegen/scaffold/tidy.js'
import { reportWrites } from './report-writes.js'
import { note } from './terminal.js'

interface AddOptions {
  readonly name: string
  readonly fields: readonly string[]
  readonly dryRun?: boolean
}

const KINDS = {
  resource: addResource,
  route: addRoute,
  module: addModule,
  job: addJob,
  view: addView,
  migration: addMigration,
}

export async function runAdd(kind: string, options: AddOptions): Promise<void> {
  const draft = openProject()
  const advice: unknown = KINDS[kind as keyof typeof KINDS](draft, options)
  await checkContract(draft)
  const written = draft.write(options)
  if (!options.dryRun) tidy(draft.root, written)
  reportWrites(written, options)
  if (typeof advice === 'string') note(advice)
}
